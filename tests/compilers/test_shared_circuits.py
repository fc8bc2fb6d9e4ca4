"""The public circuits in ../shared, against Qiskit and against published figures."""

import json

import pytest
from qiskit import QuantumCircuit, qasm2

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from pbcexp.passes.merge import merge
from pbcexp.rotations.from_circuit import rotation_form
from tests.oracles import EXACT, branching_distribution, distance, shared
from tests.schemes.test_resource_counts import counted

QASMBENCH = "adder_n4 cat_state_n4 deutsch_n2 fredkin_n3 grover_n2 hs4_n4 qec_en_n5 qec_sm_n5"
QASMBENCH += " sat_n7 teleportation_n3 toffoli_n3"
# Kissinger and van de Wetering, for any input state.
PUBLISHED_T = {"tof_3": 15, "tof_5": 31, "tof_10": 71, "barenco_tof_5": 40, "mod5_4": 8}
PUBLISHED_T |= {"vbe_adder_3": 24, "rc_adder_6": 47, "gf2^4_mult": 68, "adder_8": 173}


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
@pytest.mark.parametrize("name", ["hsc_n10_t14", "hsc_n32_t14", "hsc_n42_t42"])
def test_hidden_shift_files_return_their_shift(name, compiler):
    shift = json.loads(shared("workloads/shifts.json").read_text())[name]
    for level in ("none", "full"):
        program = pbcexp.compile(shared(f"workloads/{name}.qasm"), level, compiler=compiler)
        assert program.sample(1024) == {shift: 1024}
    assert program.t == 0


@pytest.mark.parametrize("name", QASMBENCH.split())
def test_qasmbench_matches_qiskit(name):
    path = shared(f"qasmbench/{name}.qasm")
    expected = branching_distribution(qasm2.load(path))
    assert distance(pbcexp.compile(path).probabilities(), expected) < EXACT


@pytest.mark.parametrize(
    ("name", "gate"), [("qft_n4", r"cu1\(0.785"), ("wstate_n3", r"u3\(1.91063")]
)
@pytest.mark.parametrize("epsilon", [1e-2, 1e-9])
def test_other_angles_run_within_the_reported_bound(name, gate, epsilon):
    path = shared(f"qasmbench/{name}.qasm")
    with pytest.raises(pbcexp.PbcError, match=f"{gate}.*synthesis.epsilon"):
        pbcexp.compile(path, compiler="static")
    program = pbcexp.compile(path, synthesis_epsilon=epsilon)
    found = distance(program.probabilities(), branching_distribution(qasm2.load(path)))
    assert found <= program.error_bound <= epsilon


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
@pytest.mark.parametrize(
    ("name", "ratio"), [("c40_t16", 0.5), ("c40_t22", 0.5), ("c1175_t52", 0.55)]
)
def test_weight_reduction_on_the_workloads(name, ratio, compiler):
    path = shared(f"workloads/rqc_{name}.qasm")
    plain, light = (counted(path, level, compiler, count_shots=4) for level in ("none", "weight"))
    assert light["cx"] <= ratio * plain["cx"]


@pytest.mark.parametrize("name", PUBLISHED_T)
def test_t_counts_reach_the_published_ones(name):
    body = qasm2.load(shared(f"feynman/{name}.qasm"))
    n = body.num_qubits
    circuit = QuantumCircuit(2 * n)
    circuit.h(range(n))
    assert pbcexp.compile(circuit.compose(body, range(n)), "full").t <= PUBLISHED_T[name]
    # Halves of Bell pairs stand for any input, so that only merging proper can help.
    circuit.cx(range(n), range(n, 2 * n))
    form = rotation_form(read(circuit.compose(body, range(n)), Lowering()))
    assert 0 < merge(merge(merge(form))).t <= PUBLISHED_T[name]
