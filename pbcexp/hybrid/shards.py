"""Merge the shards of a hybrid job into one estimate."""

from typing import Any

from pbcexp.hybrid.fields import error_metrics, estimate_fields
from pbcexp.hybrid.intervals import Tally
from pbcexp.pipeline.result import Result
from pbcexp.pipeline.shards import all_shards, summed_times


def merge_shards(results: list[dict[str, Any]]) -> Result:
    """Take the `result.json` of every shard of one job."""
    shards = all_shards(results)
    tally = Tally.merged([Tally(s["l1_norm"], s["samples"], s["high_scores"]) for s in shards])
    first = results[0]
    truth = [row["exact"] for row in first["estimates"] + first["parities"] if "exact" in row]
    parities = [row["bits"] for row in first["parities"]]
    fields = estimate_fields(tally.hoeffding(shards[0]["p_fail"]), parities, truth)
    times = summed_times(results)
    return Result(
        first["metrics"] | {"samples": tally.samples} | error_metrics(fields) | times, fields
    )
