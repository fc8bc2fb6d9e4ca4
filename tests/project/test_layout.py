"""Imports run one way, and the library knows nothing of the runner's libraries."""

import ast
import re
from collections import Counter

import pytest

from tests.oracles import ROOT

STAGES = ["base", "cores", "circuits", "rotations", "passes", "subroutines", "formats"]
STAGES += ["compilers", "schemes", "devices", "noise", "backends", "observables", "pipeline"]
STAGES += ["hybrid", "tasks", "api"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} hides an import behind dots"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_folder_is_a_stage():
    assert {path.parent.name for path in ROOT.glob("pbcexp/*/__init__.py")} == set(STAGES)


@pytest.mark.parametrize("stage", STAGES)
def test_no_stage_imports_a_later_one(stage):
    allowed = STAGES[: STAGES.index(stage) + 1]
    for path in ROOT.glob(f"pbcexp/{stage}/**/*.py"):
        for name in imports(path):
            package, _, rest = name.partition(".")
            assert package not in ("hydra", "omegaconf", "mlflow", "matplotlib", "runners"), path
            assert package != "pbcexp" or rest.partition(".")[0] in allowed, f"{path}: {name}"


def test_kernels_are_where_the_cache_looks_for_changes():
    for path in ROOT.glob("pbcexp/**/*.py"):
        assert bool(
            re.search(r"\n@(\w*kernel|intrinsic)\n", path.read_text())
        ) == path.name.endswith("_kernels.py"), path


def test_no_folder_of_code_is_crowded():
    for top in ("pbcexp", "runners", "tests", "benchmarks"):
        folders = Counter(p.parent for p in (ROOT / top).rglob("*.py") if p.name != "__init__.py")
        assert {folder: count for folder, count in folders.items() if count > 12} == {}
