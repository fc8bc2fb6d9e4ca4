"""Single runs, as a user starts them."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pbcexp.runners.cli.help import HELP
from qiskit import qasm3
from qiskit_aer import AerSimulator

import pbcexp
from tests.commands import PATIENCE, SMALL, client, result, runs, spawned
from tests.formats.test_input import CLEAN, EXPECTED
from tests.oracles import ROOT, assert_sampled_from

QUICK = "tracking=none", "hydra.run.dir=run"


def test_the_main_job(cli):
    code, out, _ = cli("task=hybrid", "k=2", "hydra.run.dir=run")
    document = result("run")
    assert code == 0
    assert (document["format"], document["task"]) == (1, "hybrid")
    assert (document["metrics"]["magic_qubits"], document["metrics"]["samples"]) == (12, 810)
    for row, bit in zip(document["estimates"], "1001110010"[::-1], strict=True):
        assert abs(row["p1"] - int(bit)) < 0.1
        assert row["low"] <= int(bit) <= row["high"]
    (run,) = runs()
    assert (run.info.status, run.info.run_name) == ("FINISHED", "hybrid hidden_shift k=2")
    assert (
        run.data.params.items()
        >= {"k": "2", "seed": "0", "circuit.n": "10", "task": "hybrid"}.items()
    )
    assert run.data.metrics.items() >= document["metrics"].items()
    assert (document["core"], run.data.tags["core"]) == ("galois", "galois")
    assert run.data.tags["version.pbcexp"] == pbcexp.__version__
    assert {file.path for file in client().list_artifacts(run.info.run_id)} >= {
        "result.json",
        "plot.png",
    }
    words = shlex.split(out.splitlines()[-1])
    assert words[-3:] == ["ui", "--backend-store-uri", f"sqlite:///{Path.cwd()}/outputs/mlflow.db"]
    assert sorted(os.listdir()) == ["outputs", "run"]
    assert "1001110010" in out.splitlines()[2]
    assert "810 samples on 12 magic qubits" in out.splitlines()[3]
    assert "l1_norm" not in out
    assert run.data.metrics["warmup_seconds"] >= 0


def test_verbose_prints_every_metric_of_the_same_job(cli):
    cli("task=hybrid", *QUICK)
    code, out, _ = cli("task=hybrid", "verbose=true", "resume=true", *QUICK)
    document = json.loads(Path("run/result.json").read_text())
    assert code == 0
    assert {name.removesuffix("_std") for name in document["metrics"]} <= set(out.split())
    assert len(list(Path("outputs/finished").iterdir())) == 1


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ("task=sample", "Each of 1,024 shots gave 1001110010."),
        ("task=expect observable=Z1", "The mean of Z1 is -1, exactly, on 10 qubits"),
        ("task=export", "The program takes 15 qubits"),
        ("task=subroutine", "The subroutine has 14 T gates"),
        ("task=method_study", "Of the compiled forms"),
    ],
)
def test_the_output_leads_with_the_answer(cli, arguments, start):
    assert cli(*arguments.split(), "core=packed", *QUICK).out.splitlines()[2].startswith(start)


@pytest.mark.parametrize("shift", ["0010110100", "'0010110100'", "1000000000", "0000000000"])
def test_a_shift_keeps_its_zeros(cli, shift):
    assert cli(f"circuit.shift={shift}", *QUICK).code == 0
    assert result("run")["counts"] == {shift.strip("'"): 1024}


def test_an_unquoted_shift_in_yaml_is_refused_with_the_fix(cli):
    Path("mine/experiment").mkdir(parents=True)
    Path("mine/experiment/octal.yaml").write_text(
        "# @package _global_\ncircuit: {shift: 0010110100}"
    )
    code, _, err = cli("--config-dir", "mine", "experiment=octal", *QUICK)
    assert code == 1
    assert "quote it" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("task=hybrid k=15", "k=15 exceeds the circuit's 14 T gates"),
        ("task=hybrid k=-1", "k=-1 is not allowed"),
        ("task=hybrid epsilon=0", "epsilon=0.0 is not allowed"),
        ("task=hybrid epsilon=1e-200", "hybrid samples"),
        ("epsilon=nan", "epsilon=nan is not allowed"),
        ("p_fail=1", "p_fail=1.0 is not allowed"),
        ("shots=0", "shots=0 is not allowed"),
        ("shots=many", "many"),
        ("shots=1.5", "shots=1.5 is not allowed; give a whole number"),
        ("shots=1e999", "shots=inf is not allowed"),
        ("max_qubits=true", "max_qubits=True is not allowed"),
        ("circuit.n=1.05e1", "circuit.n=10.5 has the wrong type"),
        ("core=dense", "choose from auto, galois, packed"),
        ("shots=10000000000", "shots, and the limit"),
        ("circuit.n=9", "is odd"),
        ("circuit.n=4", "6 or more"),
        ("circuit.n=ten", "circuit.n=ten has the wrong type; give int"),
        ("circuit.n=2000000000", "qubits, and the limit"),
        ("circuit.shift=101", "must be 10 digits"),
        ("circuit=random_grid circuit.t=700", "do not fit"),
        ("circuit=random_grid circuit.t=590", "do not fit"),
        ("task=hybrid backend=dummy", "backend=exact"),
        ("noise=depolarizing backend=dummy", "Use backend=exact or aer"),
        ("noise=depolarizing backend=aer noise.p2=2", "noise.p2=2.0"),
        ("task=hybird", "task=hybird is unknown; choose from boundary, cutting, "),
        ("shot=5", "Did you mean shots?"),
        ("shceme=ghz", "Did you mean scheme?"),
        ("circuit.t=4", "It goes with circuit=random_grid"),
        ("+circuit.size=4", "circuit.size is unknown"),
        ("k=1,2", "add -m"),
        ("hybrid", "key=value"),
        ("circuit=file", "circuit.path="),
        ("circuit=file circuit.path=gone.qasm", "Cannot read gone.qasm"),
        ("task=export compiler=adaptive", "compiler=static"),
        ("task=export toffoli=measured", "one fixed circuit"),
        ("task=boundary circuit=hidden_shift", "circuit=random_grid"),
        ("task=hybrid task.parities=[[0,10]]", "from 0 to 9"),
        ("task=hybrid task.parities=[0,1]", "wrong type"),
        ("task=hybrid task.shard=1", "does not exist"),
        ("toffoli=cheap", "unitary, measured"),
        ("synthesis.epsilon=-1", "synthesis.epsilon=-1.0"),
        ("backend=aer circuit.n_ccz=3 optimize=none compiler=static", "Aer's state of 43 qubits"),
        ("hydra.run.dir=file/run", "Cannot use"),
    ],
)
def test_a_bad_setting_gets_one_short_message(cli, arguments, message):
    Path("file").touch()
    code, out, err = cli("tracking=none", *arguments.split())
    assert (code, out) == (1, "")
    assert message in err
    assert len(err.splitlines()) == 1
    assert len(err) < 300


def test_a_refused_run_leaves_an_earlier_result_alone(cli):
    cli("task=hybrid", *QUICK)
    before = Path("run/result.json").read_bytes()
    assert cli("task=hybrid", "k=99", *QUICK).code == 1
    assert Path("run/result.json").read_bytes() == before


@pytest.mark.parametrize("name", ["gf2^4 (r\xe9sum\xe9), v2.QASM", "it's ${k} =$x_$.qasm", "007"])
def test_paths_stay_text(cli, name):
    Path(name).write_text(CLEAN)
    code, _, err = cli("circuit=file", f"circuit.path={name}", "plot=true", *QUICK)
    assert (code, err) == (0, "")
    assert_sampled_from(result("run")["counts"], EXPECTED)
    assert Path("run/plot.png").exists()


def test_export_writes_files_that_work_together(cli):
    Path("c.qasm").write_text(CLEAN.replace("h q[0];\ncx", "h q[0];\nh q[1];\ncx"))
    assert cli("task=export", "scheme=ghz", "circuit=file", "circuit.path=c.qasm", *QUICK).code == 0
    expected = pbcexp.compile("c.qasm").probabilities()
    ran = AerSimulator(seed_simulator=1).run(qasm3.load("run/program.qasm"), shots=2000).result()
    counts = {}
    for key, count in ran.get_counts().items():
        outputs = json.loads(Path("run/outputs.json").read_text())["outputs"]
        bits = [(sum(int(key[-1 - i]) for i in o["xor_of"]) + o["flip"]) % 2 for o in outputs]
        word = "".join(map(str, bits[::-1]))
        counts[word] = counts.get(word, 0) + count
    assert counts == pbcexp.load("run/program.json").decode(ran)
    assert_sampled_from(counts, expected)
    assert "measure" in Path("run/program.txt").read_text()


def test_noise_logs_the_distance_and_routing_logs_the_counts(cli):
    pytest.importorskip("qiskit_ibm_runtime", reason="needs .[device]")
    settings = *SMALL, "circuit.t=6", "optimize=none", "backend=aer", "shots=100", *QUICK
    assert cli("noise=device", *settings).code == 0
    metrics = result("run")["metrics"]
    assert metrics["routed_2q"] >= metrics["cx"] > 0
    assert 0 < metrics["tv_distance"] <= 1


def test_results_do_not_depend_on_the_threads(tmp_path):
    script = """
import hashlib, pbcexp
from pbcexp.circuits.random_grid import RandomGrid
for t, compiler, shots in ((26, "static", 70_001), (8, "adaptive", 3001)):
    circuit = RandomGrid(t=t, rows=3, cols=6, n_cycles=80).build(0)
    program = pbcexp.compile(circuit, compiler=compiler)
    print(hashlib.sha256(program.sample_bits(shots)).hexdigest())
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script],
            env=os.environ | {"NUMBA_NUM_THREADS": n},
            timeout=PATIENCE,
        )
        for n in ("1", "3")
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        ("--help", "numpy hydra"),
        ("tracking=none core=packed", "mlflow galois qiskit qiskit_aer matplotlib"),
    ],
)
def test_start_up_imports_only_what_it_uses(arguments, unused, tmp_path):
    code, _, err = spawned(
        *arguments.split(), cwd=tmp_path, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    imported = {line.split("|")[-1].strip() for line in err.splitlines()}
    assert code == 0
    assert "pbcexp" in imported
    assert not imported & set(unused.split())


def test_help_names_every_option():
    for path in (ROOT / "conf").glob("*/*.yaml"):
        assert path.stem in HELP
        assert path.parent.name in HELP
