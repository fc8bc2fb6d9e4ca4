"""Files that a release wrote open in every later one. Never regenerate the fixtures."""

import json
import shutil

import pytest

import pbcexp
from tests.commands import runs
from tests.oracles import EXACT, ROOT, distance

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


def test_a_sweep_of_format_1_uploads_and_merges(cli, store):
    shutil.copytree(FIXTURES / "sweep", "sweep")
    assert cli("merge", "sweep").code == 0
    assert cli("upload", "sweep").code == 0
    stored = json.loads((FIXTURES / "sweep/result.json").read_text())
    with open("merged.json") as stream:
        assert json.load(stream)["estimates"] == stored["estimates"]
    assert sorted(run.data.metrics.get("samples", 0) for run in runs()) == [0, 265, 265]


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "program.json").write_text('{"format": 3}')
    with pytest.raises(pbcexp.PbcError, match=r"format 3.*Upgrade pbcexp"):
        pbcexp.load(tmp_path / "program.json")
