"""The timeline and the estimate of faults, against sums done by hand and a separate script."""

import math
import runpy

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2

from pbcexp import PbcError
from pbcexp.devices.calibration import Calibration
from pbcexp.devices.faults import expected_faults
from pbcexp.devices.named import target_of
from tests.oracles import ROOT


def decay(seconds, t1=1000.0, t2=10.0):
    return (1 - math.exp(-seconds / t1)) / 4 + (1 - math.exp(-seconds / t2)) / 2


@pytest.mark.parametrize("latency", [0.0, 0.01])
def test_a_qubit_waits_for_the_measurement_that_steers_it(latency):
    circuit = QuantumCircuit(2, 2)
    circuit.cz(0, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, True)):
        circuit.x(1)
    circuit.measure(1, 1)
    found = expected_faults(circuit, "AllToAll", latency=latency)
    assert found.gates == pytest.approx(1e-3 + 3e-5 / 2)
    assert found.readout == pytest.approx(2e-3)
    assert found.waiting == pytest.approx(decay(300e-6 + latency))
    assert found.duration == pytest.approx(810e-6 + latency)


@pytest.mark.parametrize("seed", range(4))
def test_faults_agree_with_the_shared_script(seed):
    script = ROOT.parent / "shared/tools/faults.py"
    if not script.exists():
        pytest.skip("needs ../shared/tools")
    device = GenericBackendV2(5, control_flow=True, seed=seed)
    circuit = random_circuit(5, 12, 2, measure=True, conditional=True, reset=True, seed=seed)
    routed = transpile(circuit, device, optimization_level=1, seed_transpiler=0)
    routed.data = [item for item in routed.data if item.qubits]  # the script needs a qubit
    theirs = runpy.run_path(str(script))["faults"](routed, device.target)
    ours = expected_faults(routed, device)
    assert theirs["waiting"] > 0
    assert {cause: getattr(ours, cause) for cause in theirs} == pytest.approx(theirs)


def test_a_target_without_figures_still_ranks_circuits():
    calibration = Calibration(GenericBackendV2(2, noise_info=False))
    short, long = QuantumCircuit(2), QuantumCircuit(2)
    short.x(0)
    long.cx(0, 1)
    assert calibration.is_assumed
    assert 0 < expected_faults(short, calibration).total < expected_faults(long, calibration).total


def test_what_is_no_device_or_not_routed_is_refused():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    with pytest.raises(PbcError, match="has no h on the qubits"):
        expected_faults(circuit, "AllToAll")
    with pytest.raises(PbcError, match="device is a int"):
        target_of(3)
