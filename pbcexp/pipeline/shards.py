"""What the tasks that split into shards share."""

from typing import Any

from pbcexp.base.errors import require, require_integer


def check_shards(shards: int, shard: int | None) -> None:
    require_integer("task.shards", shards, least=1)
    require(
        shard is None or 0 <= shard < shards,
        f"task.shard={shard} does not exist; with task.shards={shards}, give 0 to {shards - 1}.",
    )


def shard_sizes(total: int, shards: int, shard: int | None) -> dict[int, int]:
    """The share of `total` for each shard that this job runs: the one named, or else all."""
    own = range(shards) if shard is None else [shard]
    return {index: len(range(index, total, shards)) for index in own}


def all_shards(results: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The field `shard` of each `result.json`, if they make up one whole job."""
    shards = [result["shard"] for result in results]
    found, count = sorted(shard["index"] for shard in shards), shards[0]["of"]
    require(
        found == list(range(count)),
        f"Merging needs shards 0 to {count - 1}, once each, and got {found}. Run the missing ones.",
    )
    return shards


def summed_times(results: list[dict[str, Any]]) -> dict[str, float]:
    names = (name for name in results[0]["metrics"] if name.endswith("_seconds"))
    return {name: sum(result["metrics"].get(name, 0) for result in results) for name in names}
