"""A sampler that `sinter.collect` can drive."""

import multiprocessing
import time
from typing import Any

import numba
import numpy as np

from pbcexp.api.program import compile
from pbcexp.backends.backend import BATCH_BYTES
from pbcexp.base.errors import PbcError, require, require_choice
from pbcexp.base.jit import Array

try:
    import sinter
    import stim
except ImportError:
    raise PbcError(
        'The sinter sampler needs an extra. In the checkout, run: pip install ".[sinter]"'
    ) from None

BATCH_SECONDS = 0.5
"""A batch doubles until it takes this long. sinter's own batches stop at 1,024 shots."""
REFERENCE_SHOTS = 64


class SinterSampler(sinter.Sampler):
    """For the `custom_decoders` of `sinter.collect`.

    `decoder` is a `sinter.Decoder`, or the name of one of sinter's own, such as "pymatching".
    Without one, any flipped observable of a kept shot is an error.
    """

    def __init__(self, decoder: Any = None) -> None:
        if isinstance(decoder, str):
            require_choice("decoder", decoder, tuple(sinter.BUILT_IN_DECODERS))
            decoder = sinter.BUILT_IN_DECODERS[decoder]
        require(
            decoder is None or isinstance(decoder, sinter.Decoder),
            f'decoder={decoder!r:.60} is no sinter.Decoder. Give one, or a name like "pymatching".',
        )
        self._decoder = decoder

    def compiled_sampler_for_task(self, task: Any) -> Any:
        if multiprocessing.parent_process():  # sinter starts a process for each core
            numba.config.NUMBA_NUM_THREADS = 1
        return _TaskSampler(task, self._decoder)


class _TaskSampler(sinter.CompiledSampler):
    def __init__(self, task: Any, decoder: Any) -> None:
        circuit = task.circuit or stim.Circuit.from_file(task.circuit_path)
        self._program = compile(str(_against_reference(circuit)), "full")
        self._detectors = _chosen(task.postselection_mask, circuit.num_detectors)
        self._observables = _chosen(task.postselected_observables_mask, circuit.num_observables)
        self._decoder = decoder and decoder.compile_decoder_for_dem(dem=task.detector_error_model)
        self._most_rows = max(1, BATCH_BYTES // (1 + circuit.num_detectors))
        self._rng, self._batch = np.random.default_rng(), 64

    def handles_throttling(self) -> bool:
        return True

    def sample(self, suggested_shots: int) -> Any:
        began, seed = time.monotonic(), int(self._rng.integers(1 << 62))
        shots = max(1, min(suggested_shots, self._batch))
        if self._decoder is None and not self._observables:
            counts = self._program.count_errors(shots, seed, postselect=self._detectors)
            discards, errors = counts.discards, counts.errors
        else:
            shots = min(shots, self._most_rows)
            discards, errors = self._decoded(*self._program.sample_detectors(shots, seed))
        seconds = time.monotonic() - began
        self._batch = 2 * shots if seconds < BATCH_SECONDS else max(1, shots // 2)
        return sinter.AnonTaskStats(shots=shots, errors=errors, discards=discards, seconds=seconds)

    def _decoded(self, detectors: Array, observables: Array) -> tuple[int, int]:
        """The discards and the errors."""
        is_kept = ~detectors[:, self._detectors].any(1)
        wrong = observables[is_kept]
        if self._decoder is not None and len(wrong):
            events = np.packbits(detectors[is_kept], 1, bitorder="little")
            guess = self._decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)
            wrong = wrong ^ np.unpackbits(guess, 1, count=wrong.shape[1], bitorder="little")
            # A decoder asks for a discard in one more byte.
            wrong = wrong[~guess[:, (wrong.shape[1] + 7) // 8 :].any(1)]
        wrong = wrong[~wrong[:, self._observables].any(1)]
        return len(detectors) - len(wrong), int(wrong.any(1).sum())


def _chosen(mask: Array | None, count: int) -> list[int]:
    if mask is None:
        return []
    return np.flatnonzero(np.unpackbits(mask, count=count, bitorder="little")).tolist()


def _against_reference(circuit: Any) -> Any:
    """The circuit, with each parity negated that is 1 without noise: sinter counts changes.

    Stim ignores the tags that stand for T gates, so its reference serves only for a parity that
    varies from shot to shot.
    """
    quiet = compile(str(circuit.without_noise()), "full")
    seen = np.hstack(quiet.sample_detectors(REFERENCE_SHOTS))
    stims = np.concatenate(circuit.reference_detector_and_observable_signs())
    flips = np.where((seen == seen[0]).all(0), seen[0], stims).tolist()
    if not any(flips):
        return circuit
    changed, signs = stim.Circuit("MPAD 1"), iter(flips)
    n_measured = 1
    for line in circuit.flattened():
        if line.name == "DETECTOR" and next(signs):
            changed.append("DETECTOR", [*line.targets_copy(), stim.target_rec(-n_measured)])
        else:
            changed.append(line)
        n_measured += line.num_measurements
    for index, flip in enumerate(signs):
        if flip:
            changed.append("OBSERVABLE_INCLUDE", [stim.target_rec(-n_measured)], index)
    return changed
