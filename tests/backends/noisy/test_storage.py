"""Noisy programs on disk."""

import json

import numpy as np
import pytest

import pbcexp
from tests.backends.noisy.circuits import noisy_circuit
from tests.oracles import EXACT, ROOT, distance

FIXTURES = ROOT / "tests/fixtures/format3"


@pytest.mark.parametrize("seed", range(4))
def test_a_saved_program_gives_the_same_shots(tmp_path, seed):
    program = pbcexp.compile(noisy_circuit(seed)[0], "full")
    program.save(tmp_path / "program.json")
    loaded = pbcexp.load(tmp_path / "program.json")
    assert np.array_equal(loaded.sample_bits(500), program.sample_bits(500))
    assert loaded.count_errors(10**6) == program.count_errors(10**6)


def test_a_noiseless_program_keeps_its_detectors(tmp_path):
    program = pbcexp.compile("H 0\nT 0\nH 0\nM 0\nDETECTOR rec[-1]")
    program.save(tmp_path / "program.json")
    loaded = pbcexp.load(tmp_path / "program.json")
    assert (loaded.compiler, loaded.count_errors(999)) == ("static", program.count_errors(999))


def test_a_noisy_program_of_format_3():
    program = pbcexp.load(FIXTURES / "noisy_program.json")
    expected = json.loads((FIXTURES / "noisy_distribution.json").read_text())
    assert distance(program.probabilities(), expected) < EXACT


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("channels", 0, 3), [1.5], "probability 1.5"),
        (("channels", 0, 2), [4], "patterns of channel 0"),
        (("channels", 0, 2), [-1], "patterns of channel 0"),
        (("channels",), [], "nothing has written"),
        (("events", 0, 2), "f" * 99, "nothing has written"),
        (("events", 0, 2), "-2", "nothing has written"),
        (("events", 0, 1), "1", "not a number of turns"),
        (("outputs",), [], "do not fill"),
        (("detectors",), [[99]], "99 should be"),
        (("products",), None, "malformed"),
    ],
)
def test_a_damaged_program_is_refused(tmp_path, path, value, message):
    document = json.loads((FIXTURES / "noisy_program.json").read_text())
    place = document["noisy"]
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    (tmp_path / "program.json").write_text(json.dumps(document))
    with pytest.raises(pbcexp.PbcError, match=message):
        pbcexp.load(tmp_path / "program.json")
