"""Qiskit's primitives, as stand-ins for `StatevectorSampler` and `StatevectorEstimator`."""

import warnings
from collections.abc import Callable, Iterable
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

from pbcexp.api.observables import ROUNDING, expect
from pbcexp.api.program import Program, compile
from pbcexp.base.errors import PbcError, require_integer

Seed = int | np.random.Generator | None


class Sampler(BaseSamplerV2):
    """Exact samples of any circuit that `pbcexp.compile` takes, dynamic ones included.

    With a whole number as `seed`, the same call gives the same shots. Within a call, all pubs and
    parameter values get independent shots.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.x(1), circuit.measure_all()
    >>> Sampler().run([circuit], shots=5).result()[0].data.meas.get_counts()
    {'10': 5}
    """

    def __init__(self, *, default_shots: int = 1024, seed: Seed = None) -> None:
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
        return _submitted(_sample_all, coerced, self._seed)


class Estimator(BaseEstimatorV2):
    """Exact expectation values, as `pbcexp.expect` finds them.

    A precision above 0 adds normal noise of that standard deviation, as Qiskit's does.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.x(1)
    >>> Estimator().run([(circuit, ["ZI", "IZ"])]).result()[0].data.evs.tolist()
    [-1.0, 1.0]
    """

    def __init__(self, *, default_precision: float = 0.0, seed: Seed = None) -> None:
        self._default_precision, self._seed = default_precision, _checked(seed)

    @property
    def default_precision(self) -> float:
        return self._default_precision

    @property
    def seed(self) -> Seed:
        return self._seed

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> Any:
        precision = self._default_precision if precision is None else precision
        return _submitted(_estimate_all, _coerced(EstimatorPub, pubs, precision), self._seed)


def _sample_all(pubs: list[Any], rng: np.random.Generator) -> Any:
    results, last, program = [], None, None
    for pub in pubs:
        circuit, registers = pub.circuit, pub.circuit.cregs
        columns = {r.name: [circuit.find_bit(bit).index for bit in r[::-1]] for r in registers}
        packed = {
            r.name: np.zeros((*pub.shape, pub.shots, (r.size + 7) // 8), np.uint8)
            for r in registers
        }
        for index in np.ndindex(*pub.shape):
            bound = pub.parameter_values.bind(circuit, index) if circuit.parameters else circuit
            if bound is not last:  # a plan repeats its circuits from pub to pub
                last, program = bound, _program(bound)
            if program is not None:
                rows = program.sample_bits(pub.shots, int(rng.integers(1 << 62)))
                for name, own in columns.items():
                    padded = np.pad(rows[:, own], ((0, 0), (-len(own) % 8, 0)))
                    packed[name][index] = np.packbits(padded, 1)
        data = {r.name: BitArray(packed[r.name], r.size) for r in registers}
        metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
        results.append(SamplerPubResult(DataBin(**data, shape=pub.shape), metadata))
    return PrimitiveResult(results, {"version": 2})


def _estimate_all(pubs: list[Any], rng: np.random.Generator) -> Any:
    return PrimitiveResult([_estimate(pub, rng) for pub in pubs], {"version": 2})


def _estimate(pub: Any, rng: np.random.Generator) -> Any:
    bindings, observables = pub.parameter_values, pub.observables.sparse_observables_array()
    numbers = np.broadcast_to(np.arange(bindings.size).reshape(bindings.shape), pub.shape)
    observables, values = np.broadcast_to(observables, pub.shape), np.zeros(pub.shape)
    for number, index in enumerate(np.ndindex(*bindings.shape)):
        if own := observables[numbers == number].tolist():
            answers = expect(bindings.bind(pub.circuit, index), own)
            values[numbers == number] = [answer.value for answer in answers]
    if pub.precision:
        values += rng.normal(0, pub.precision, pub.shape)
    data = DataBin(evs=values, stds=np.full(pub.shape, float(pub.precision)), shape=pub.shape)
    metadata = {"target_precision": pub.precision, "circuit_metadata": pub.circuit.metadata}
    return PubResult(data, metadata)


def _program(circuit: Any) -> Program | None:
    """None if nothing is measured: all bits then stay 0, where `compile` adds measurements."""
    return compile(circuit, "full", angle_tolerance=ROUNDING) if _measures(circuit) else None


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
