"""Merge the shards of a hybrid job into one estimate."""

from typing import Any

from pbcexp.base.errors import require
from pbcexp.hybrid.fields import error_metrics, estimate_fields
from pbcexp.hybrid.intervals import Tally
from pbcexp.pipeline.result import Result


def merge_shards(results: list[dict[str, Any]]) -> Result:
    """Take the `result.json` of every shard of one job."""
    shards = [result["shard"] for result in results]
    found, count = sorted(shard["index"] for shard in shards), shards[0]["of"]
    require(
        found == list(range(count)),
        f"Merging needs shards 0 to {count - 1}, once each, and got {found}. Run the missing ones.",
    )
    tally = Tally.merged([Tally(s["l1_norm"], s["samples"], s["high_scores"]) for s in shards])
    first = results[0]
    truth = [row["exact"] for row in first["estimates"] + first["parities"] if "exact" in row]
    parities = [row["bits"] for row in first["parities"]]
    fields = estimate_fields(tally.hoeffding(shards[0]["p_fail"]), parities, truth)
    times = {
        name: sum(result["metrics"].get(name, 0) for result in results)
        for name in ("compile_seconds", "run_seconds", "warmup_seconds")
    }
    return Result(
        first["metrics"] | {"samples": tally.samples} | error_metrics(fields) | times, fields
    )
