"""The module paths that released configs name, and where each one leads now."""

import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

MOVED = {
    "pbcexp.backends.noise": "pbcexp.backends.aer.noise",
    "pbcexp.circuits.file": "pbcexp.formats.file",
    "pbcexp.decompositions": "pbcexp.hybrid.mixtures",
    "pbcexp.decompositions.naive": "pbcexp.hybrid.mixtures.naive",
    "pbcexp.decompositions.optimal": "pbcexp.hybrid.mixtures.optimal",
    "pbcexp.decompositions.search": "pbcexp.hybrid.mixtures.search",
    "pbcexp.decompositions.tensor": "pbcexp.hybrid.mixtures.tensor",
    "pbcexp.runners.sweep": "pbcexp.runners.sweeps.sweep",
}

_FORWARD = """
if __name__ == "__main__":
    __import__("runpy").run_module({new!r}, run_name="__main__")
else:
    from {new} import *
"""


class _Moved:
    """Serves each old path as a module that has the new one's names.

    It is a finder and a loader. Their base classes in `importlib.abc` would slow every start.
    """

    def find_spec(
        self, name: str, path: object = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=self.is_package(name))  # type: ignore[arg-type]

    def is_package(self, name: str) -> bool:
        return any(other.startswith(f"{name}.") for other in MOVED)

    def get_code(self, name: str) -> CodeType:
        return compile(_FORWARD.format(new=MOVED[name]), "<string>", "exec")

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        exec(self.get_code(module.__name__), vars(module))


def keep_old_paths() -> None:
    sys.meta_path.append(_Moved())
