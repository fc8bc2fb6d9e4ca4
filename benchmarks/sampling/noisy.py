"""Counting errors and sampling detectors under noise, beside Clifft and SymFT."""

import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from ..measure import measure

TRIAL_SECONDS, SECONDS = 0.04, 0.3
"""A call must last this long: to choose a peer's setting, and for the figure."""
LONG_RUN = 10**9
_PROBABILITY = re.compile(r"\b([XYZ]_ERROR|DEPOLARIZE[12]|M[RXYZP]*)\(([^)]*)\)")

Run = Callable[[int], Any]
"""Shots -> the discards and the kept shots whose observable 0 is 1, or the detectors' rows."""


class Timed(NamedTuple):
    shots: int
    per_second: float
    value: Any


def compare(directory: Path, threads: int, *, scale: float = 1) -> None:
    """Count with post-selection on all detectors. Compiling is left out of the rates."""
    print(f"Shots a second, with the noise times {scale:g} and {threads} threads.")
    print(
        f"| file | Clifft {version('clifft')} | SymFT {version('symft')} | shots | pbcexp "
        "| / better peer | in 1e9 shots | / better peer | compile, s | MiB |"
    )
    print("|---" + "|--:" * 9 + "|")
    ratios = []
    for name, text in _texts(directory, scale):
        peers = [_at_best(settings(text, threads)) for settings in (_clifft_counts, _symft_counts)]
        best, ours = max(peers, key=lambda peer: peer.per_second), _our_counts(text)
        same, long = _timed(ours, best.shots, repeats=3), _timed(ours, LONG_RUN)
        for peer in peers:
            _check_agreement(name, long, peer)
        fresh = measure(partial(_compile_and_count, text), partial(_compile_and_count, text))
        ratios.append([run.per_second / best.per_second for run in (same, long)])
        print(
            f"| {name} | {peers[0].per_second:.1e} | {peers[1].per_second:.1e} | {best.shots:.0e} "
            f"| {same.per_second:.1e} | {ratios[-1][0]:,.0f} | {long.per_second:.1e} "
            f"| {ratios[-1][1]:,.0f} | {fresh.seconds:.2f} | {fresh.peak_mib:.0f} |",
            flush=True,
        )
    means = [geometric_mean(column) for column in zip(*ratios, strict=True)]
    print(f"| geometric mean | | | | | {means[0]:,.0f} | | {means[1]:,.0f} | | |")


def compare_rows(directory: Path, threads: int) -> None:
    """A row of detectors for each shot, with none discarded."""
    import pbcexp

    print(f"| file | Clifft {version('clifft')} | pbcexp | pbcexp / Clifft |\n|---|--:|--:|--:|")
    for name, text in _texts(directory, 1):
        peer, program = _at_best(_clifft_rows(text, threads)), pbcexp.compile(text, "full")
        program.sample_detectors(1)
        ours = _timed(program.sample_detectors, peer.shots, repeats=3)
        for columns in zip(ours.value[0].T, peer.value.T, strict=True):
            _check_rates(name, *((int(column.sum()), peer.shots) for column in columns))
        ratio = ours.per_second / peer.per_second
        print(
            f"| {name} | {peer.per_second:.1e} | {ours.per_second:.1e} | {ratio:.1f} |", flush=True
        )


def _texts(directory: Path, scale: float) -> Iterator[tuple[str, str]]:
    for path in sorted(directory.glob("*.stim")):
        text = _PROBABILITY.sub(lambda m: f"{m[1]}({scale * float(m[2]):.12g})", path.read_text())
        yield re.sub("_inject.*|_p1e-3", "", path.stem), text


def _our_counts(text: str) -> Run:
    import pbcexp  # its threads are set by NUMBA_NUM_THREADS

    def run(shots: int) -> tuple[int, int]:
        counts = program.count_errors(shots, seed=shots, observable=0)
        return counts.discards, counts.errors

    program = pbcexp.compile(text, "full")
    run(1000)
    return run


def _compile_and_count(text: str) -> None:
    """From the text to the first thousand shots."""
    _our_counts(text)


def _clifft_programs(text: str, *, postselect: bool) -> Iterator[Any]:
    """With the default passes, and with the optional scheduler after them if that is narrower."""
    import clifft

    mask = [1] * clifft.compile(text).num_detectors if postselect else None
    yield (plain := clifft.compile(text, mask))
    passes = clifft.default_hir_pass_manager()
    passes.add(scheduler := clifft.ActiveWidthSchedulePass())
    scheduled = clifft.compile(text, mask, hir_passes=passes)
    if scheduler.applied and plain.peak_active_width:
        yield scheduled


def _clifft_counts(text: str, threads: int) -> Iterator[Run]:
    import clifft

    def run(program: Any, batch: int, shots: int) -> tuple[int, int]:
        result = clifft.sample_survivors(program, shots, shots, threads=threads, batch_size=batch)
        return result.discards, int(result.observable_ones[0])

    for program in _clifft_programs(text, postselect=True):
        yield from (partial(run, program, batch) for batch in _clifft_batches(program))


def _clifft_rows(text: str, threads: int) -> Iterator[Run]:
    import clifft

    def run(program: Any, batch: int, shots: int) -> Any:
        return clifft.sample(program, shots, shots, threads=threads, batch_size=batch).detectors

    for program in _clifft_programs(text, postselect=False):
        yield from (partial(run, program, batch) for batch in _clifft_batches(program))


def _clifft_batches(program: Any) -> tuple[int, ...]:
    return (1, 256, 2048) if program.peak_active_width <= 10 else (1,)


def _symft_counts(text: str, threads: int) -> Iterator[Run]:
    import symft

    def run(sampler: Any, shots: int) -> tuple[int, int]:
        result = sampler.sample(shots, stream_id=shots)
        return result["discarded"], result["logical_errors"]

    circuit = symft.Circuit(text)
    for backend in ("compiled", "legacy"):
        options = {"postselect_detectors": True, "cpu_backend": backend, "threads": threads}
        yield partial(run, circuit.compile_counts_sampler(**options))


def _at_best(settings: Iterator[Run]) -> Timed:
    trials = []
    for run in settings:
        run(1)
        trials.append((_lasting(run, TRIAL_SECONDS, 1), run))
    trial, run = max(trials, key=lambda pair: pair[0].per_second)
    return _lasting(run, SECONDS, max(trial.shots, int(1.2 * SECONDS * trial.per_second)))


def _lasting(run: Run, seconds: float, shots: int) -> Timed:
    while shots / (timed := _timed(run, shots)).per_second < seconds:
        shots = min(16 * shots, 1 + int(1.3 * seconds * timed.per_second))
    return timed


def _timed(run: Run, shots: int, repeats: int = 1) -> Timed:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = run(shots)
        times.append(time.perf_counter() - start)
    return Timed(shots, shots / sorted(times)[repeats // 2], value)


def _check_agreement(name: str, ours: Timed, theirs: Timed) -> None:
    for ours_found, theirs_found in zip(ours.value, theirs.value, strict=True):
        _check_rates(name, (ours_found, ours.shots), (theirs_found, theirs.shots))


def _check_rates(name: str, *samples: tuple[int, int]) -> None:
    """Given the hits of both, the first one's are hypergeometric, which a binomial bounds."""
    from scipy.stats import binom, norm

    (hits, shots), (other_hits, other_shots) = samples
    if 2 * (hits + other_hits) > shots + other_shots:
        hits, other_hits = shots - hits, other_shots - other_hits
    law = binom(hits + other_hits, shots / (shots + other_shots))
    if min(law.cdf(hits), law.sf(hits - 1)) < norm.sf(5):
        raise SystemExit(f"{name}: the counts {samples} differ by over 5 sigma.")
