"""Files that a release wrote open in every later one. Never regenerate the fixtures."""

import json
import math
import shutil

import numpy as np
import pytest
from qiskit import QuantumCircuit

import pbcexp
from tests.commands import runs
from tests.oracles import EXACT, ROOT, SIGMAS, distance

FIXTURES = ROOT / "tests/fixtures/format1"


@pytest.mark.parametrize("name", ["static", "adaptive"])
def test_programs_of_format_1(name):
    program = pbcexp.load(FIXTURES / f"{name}_program.json")
    expected = json.loads((FIXTURES / "distributions.json").read_text())[name]
    assert program.compiler == name
    assert distance(program.probabilities(), expected) < EXACT


def test_a_narrow_program_of_format_2():
    program = pbcexp.load(FIXTURES.with_name("format2") / "narrow_program.json")
    expected = json.loads((FIXTURES.with_name("format2") / "distribution.json").read_text())
    assert (program.compiler, program.resources()["largest_weight"]) == ("narrow", 2)
    assert distance(program.probabilities(), expected) < EXACT


@pytest.mark.parametrize(("name", "width"), [("direct", 3), ("device", 2)])
def test_direct_programs_of_format_3(name, width):
    program = pbcexp.load(FIXTURES.with_name("format3") / f"{name}_program.json")
    expected = json.loads((FIXTURES.with_name("format3") / "direct_distribution.json").read_text())
    assert (program.compiler, program.width) == ("direct", width)
    assert ("faults" in program.resources()) == (name == "device")
    assert distance(program.probabilities(), expected) < EXACT


def test_a_sweep_of_format_1_uploads_and_merges(cli, store):
    shutil.copytree(FIXTURES / "sweep", "sweep")
    assert cli("merge", "sweep").code == 0
    assert cli("upload", "sweep").code == 0
    stored = json.loads((FIXTURES / "sweep/result.json").read_text())
    with open("merged.json") as stream:
        assert json.load(stream)["estimates"] == stored["estimates"]
    assert sorted(run.data.metrics.get("samples", 0) for run in runs()) == [0, 265, 265]


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "program.json").write_text('{"format": 99}')
    with pytest.raises(pbcexp.PbcError, match=r"format 99.*Upgrade pbcexp"):
        pbcexp.load(tmp_path / "program.json")


@pytest.mark.parametrize("compiler", ["auto", "adaptive"])
def test_a_wide_program_keeps_its_narrow_fallback_when_saved(tmp_path, compiler):
    chain = QuantumCircuit(40)
    for _ in range(2):
        chain.rx(math.pi / 4, range(40))
        chain.rzz(math.pi / 4, range(39), range(1, 40))
    chain.rx(math.pi / 4, range(40))
    wanted = (1 - pbcexp.expect(chain, "Z20").value) / 2
    pbcexp.compile(chain, compiler=compiler).save(tmp_path / "program.json")
    found = pbcexp.load(tmp_path / "program.json").sample_bits(4000)[:, 20].mean()
    assert abs(found - wanted) < SIGMAS * 0.5 / math.sqrt(4000) < abs(wanted - 0.5)


def test_numpy_integers_are_saved_as_plain_ones(tmp_path):
    circuit = FIXTURES.with_name("release_0.1.0") / "dense.qasm"
    two = np.int64(2)
    pbcexp.compile(circuit, max_weight=two, effort=two, seed=two).save(tmp_path / "program.json")
    assert pbcexp.load(tmp_path / "program.json").resources()["largest_weight"] == 2
