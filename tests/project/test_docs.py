"""The manual's examples run, and its reference matches the code."""

import re
import shlex
from pathlib import Path

import pytest
import yaml
from pbcexp.runners.cli.help import HELP

from pbcexp.base import limits
from tests.commands import result
from tests.formats.test_input import CLEAN
from tests.oracles import ROOT, SIGMAS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
REFERENCE = (ROOT / "docs/reference/config.md").read_text()


def short(page):
    return f"{page.parent.name}/{page.stem}" if page.parent != ROOT else page.stem


def run_commands(cli, text):
    commands = re.findall(r"python -m pbcexp (.*)", text.replace("\\\n", ""))
    for command in commands:
        words = shlex.split(command, comments=True)
        code, _, err = cli(*words, *["tracking=none"] * (words[0] != "merge"))
        assert code == 0, (command, err)
    return len(commands)


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=short)
def test_examples_run(cli, page, capsys):
    Path("my_circuit.qasm").write_text(CLEAN)
    names, printed = {}, ""
    for language, title, code in BLOCK.findall(page.read_text()):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(code)
        elif language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "text":  # what the block before it prints, unless it is a drawing
            assert page.name != "tutorial.md" or "─" in code or code in printed
        elif language != "py":  # a script that needs an extra, or a process of its own
            run_commands(cli, code)
    if page.name == "extending.md":
        metrics = result(next(Path("outputs").glob("2*/*")))["metrics"]
        assert metrics["cx"] > 0
        assert metrics["tv_distance"] < SIGMAS / 1024**0.5


def test_the_examples_of_help_run(cli):
    Path("noisy.stim").write_text("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]")
    assert run_commands(cli, HELP[HELP.index("tasks,") :]) == len(list(ROOT.glob("conf/task/*")))


@pytest.mark.parametrize("page", PAGES, ids=short)
def test_links_and_experiments_exist(page):
    for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text()):
        assert (page.parent / target).exists(), target
    for name in re.findall(r"experiment=([a-z_]+)", page.read_text()):
        assert (ROOT / f"conf/experiment/{name}.yaml").exists(), name


def test_every_setting_and_experiment_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    fixed = {"_target_", "name", "level", "enabled", "noise", "defaults", "hydra"}
    for key in yaml.safe_load((ROOT / "conf/config.yaml").read_text()).keys() - fixed:
        assert f"`{key}" in REFERENCE
    for path in ROOT.glob("conf/*/*.yaml"):
        if path.parent.name == "experiment":
            assert f"experiment={path.stem}" in manual
            continue
        assert f"`{path.stem}`" in REFERENCE
        for key in yaml.safe_load(path.read_text()).keys() - fixed:
            assert f"`{path.parent.name}.{key}`" in REFERENCE


def test_the_stated_limits_are_the_real_ones():
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.what} | {limit.most:,} |" in REFERENCE


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"\.venv/bin/python -m pytest.*", (ROOT / "README.md").read_text())[0]
    assert command in (ROOT / ".ci/run").read_text()
