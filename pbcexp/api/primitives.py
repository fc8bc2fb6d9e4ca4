"""Qiskit's primitives, as stand-ins for `StatevectorSampler` and `StatevectorEstimator`."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from qiskit.primitives import (
    BaseEstimatorV2,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    PubResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub

from pbcexp.api.objective import compiled_once
from pbcexp.api.observables import expect
from pbcexp.api.on_sampler import OnSampler, bindings_of, on_sampler
from pbcexp.api.options import ROUNDING
from pbcexp.api.program import compile
from pbcexp.base.errors import PbcError, require_integer
from pbcexp.base.jit import Array

Seed = int | np.random.Generator | None


class Sampler(BaseSamplerV2):
    """Exact samples of any circuit that `pbcexp.compile` takes, dynamic ones included.

    With a whole number as `seed`, the same call gives the same shots. Within a call, all pubs and
    parameter values get independent shots.

    Given any `SamplerV2` as `sampler`, it compiles each circuit for that sampler's device, on at
    most `max_qubits`, runs it there, and decodes the shots.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.x(1), circuit.measure_all()
    >>> Sampler().run([circuit], shots=5).result()[0].data.meas.get_counts()
    {'10': 5}
    """

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        seed: Seed = None,
        sampler: Any = None,
        pass_manager: Any = None,
        max_qubits: int | None = None,
    ) -> None:
        self._device = on_sampler(sampler, pass_manager, max_qubits)
        require_integer("default_shots", default_shots, least=1)
        self._default_shots, self._seed = default_shots, _checked(seed)

    @property
    def default_shots(self) -> int:
        return self._default_shots

    @property
    def seed(self) -> Seed:
        return self._seed

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> Any:
        shots = self._default_shots if shots is None else shots
        coerced = _coerced(SamplerPub, pubs, shots)
        if any(not pub.circuit.cregs for pub in coerced):
            warnings.warn(
                "A circuit has no classical register, so its result is empty. Add measurements.",
                stacklevel=2,
            )
        return _submitted(partial(_sample_all, self._device), coerced, self._seed)


class Estimator(BaseEstimatorV2):
    """Exact expectation values, as `pbcexp.expect` finds them.

    A precision above 0 adds normal noise of that standard deviation, as Qiskit's does. Given any
    `SamplerV2` as `sampler`, it estimates the values there, to that precision or else to 1/64.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.x(1)
    >>> Estimator().run([(circuit, ["ZI", "IZ"])]).result()[0].data.evs.tolist()
    [-1.0, 1.0]
    """

    def __init__(
        self,
        *,
        default_precision: float = 0.0,
        seed: Seed = None,
        sampler: Any = None,
        pass_manager: Any = None,
        max_qubits: int | None = None,
    ) -> None:
        self._device = on_sampler(sampler, pass_manager, max_qubits)
        self._default_precision, self._seed = default_precision, _checked(seed)

    @property
    def default_precision(self) -> float:
        return self._default_precision

    @property
    def seed(self) -> Seed:
        return self._seed

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> Any:
        precision = self._default_precision if precision is None else precision
        work = self._device.estimated if self._device else _estimate_all
        return _submitted(work, _coerced(EstimatorPub, pubs, precision), self._seed)


def _sample_all(device: OnSampler | None, pubs: list[Any], rng: np.random.Generator) -> Any:
    # Where nothing is measured, all bits stay 0, whereas `compile` would add measurements.
    is_run = [_measures(pub.circuit) for pub in pubs]
    runs = (
        (
            pub.parameter_values.bind(pub.circuit, at) if pub.circuit.parameters else pub.circuit,
            pub.shots,
        )
        for pub in compress(pubs, is_run)
        for at in np.ndindex(*pub.shape)
    )
    drawn = iter((device.sampled if device else _sampled)(runs, rng))
    results = []
    for pub, has_shots in zip(pubs, is_run, strict=True):
        circuit, registers = pub.circuit, pub.circuit.cregs
        columns = {r.name: [circuit.find_bit(bit).index for bit in r[::-1]] for r in registers}
        packed = {
            r.name: np.zeros((*pub.shape, pub.shots, (r.size + 7) // 8), np.uint8)
            for r in registers
        }
        for index, rows in zip(np.ndindex(*pub.shape) if has_shots else (), drawn, strict=False):
            for name, own in columns.items():
                padded = np.pad(rows[:, own], ((0, 0), (-len(own) % 8, 0)))
                packed[name][index] = np.packbits(padded, 1)
        data = {r.name: BitArray(packed[r.name], r.size) for r in registers}
        metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
        results.append(SamplerPubResult(DataBin(**data, shape=pub.shape), metadata))
    return PrimitiveResult(results, {"version": 2})


def _sampled(runs: Iterable[tuple[Any, int]], rng: np.random.Generator) -> Iterator[Array]:
    last = None
    for circuit, shots in runs:
        if circuit is not last:  # a plan repeats its circuits from pub to pub
            last, program = circuit, compile(circuit, "full", angle_tolerance=ROUNDING)
        yield program.sample_bits(shots, int(rng.integers(1 << 62)))


def _estimate_all(pubs: list[Any], rng: np.random.Generator) -> Any:
    return PrimitiveResult([_estimate(pub, rng) for pub in pubs], {"version": 2})


def _estimate(pub: Any, rng: np.random.Generator) -> Any:
    if (values := compiled_once(pub)) is None:
        values = _bound_one_by_one(pub)
    if pub.precision:
        values += rng.normal(0, pub.precision, pub.shape)
    data = DataBin(evs=values, stds=np.full(pub.shape, float(pub.precision)), shape=pub.shape)
    metadata = {"target_precision": pub.precision, "circuit_metadata": pub.circuit.metadata}
    return PubResult(data, metadata)


def _bound_one_by_one(pub: Any) -> Any:
    values = np.zeros(pub.shape)
    for places, circuit, observables in bindings_of(pub):
        values[places] = [answer.value for answer in expect(circuit, observables)]
    return values


def _measures(circuit: Any) -> bool:
    for instruction in circuit.data:
        if instruction.clbits:
            operation = instruction.operation
            inner = getattr(operation, "blocks", None) or [getattr(operation, "definition", None)]
            if any(body is None or _measures(body) for body in inner):
                return True
    return False


def _coerced(kind: Any, pubs: Iterable[Any], default: Any) -> list[Any]:
    """Qiskit's own checks of the pubs. Its `ValueError` becomes ours, which is one too."""
    coerced = []
    for pub in pubs:
        try:
            coerced.append(kind.coerce(pub, default))
        except ValueError as error:
            raise PbcError(f"Pub {len(coerced)} is not valid: {error}") from None
    return coerced


def _submitted(work: Callable[..., Any], pubs: list[Any], seed: Seed) -> Any:
    # The stream is drawn here, so that jobs which share a generator do not race for it.
    rng = np.random.default_rng(np.random.default_rng(seed).integers(1 << 62, size=2))
    job = PrimitiveJob(work, pubs, rng)
    job._submit()
    return job


def _checked(seed: Seed) -> Seed:
    if not isinstance(seed, np.random.Generator | None):
        require_integer("seed", seed, least=0)
    return seed
