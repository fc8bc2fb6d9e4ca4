"""Machine code on disk: one file for each kernel and signature, which checks itself.

numba's own cache has an index of numbered files. Two processes can give one number to different
signatures, a damaged index stops every run, and a change in a kernel's callee goes unnoticed.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
from numba.core import dispatcher, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from pbcexp.base.errors import PbcError
from pbcexp.base.files import write_atomically

log = logging.getLogger("pbcexp.kernels")
log.propagate = False  # to standard error, and not among the notices that a result keeps

LONGEST_WAIT_SECONDS = 60
"""For another process that is compiling the same kernel. No kernel takes a quarter of this."""

_PACKAGE = Path(__file__).parents[2]
_KERNEL_IMPORT = re.compile(r"^from pbcexp\.([\w.]+?(?: import \w+)?_kernels)\b", re.MULTILINE)
_CONSTANT_IMPORT = re.compile(
    r"^from pbcexp\.([\w.]+) import (?:\([^)]*?|.*?)\b[A-Z][A-Z_\d]*\b", re.MULTILINE
)
_CHECKSUM_BYTES = 32
_USER = os.getuid() if hasattr(os, "getuid") else 0


class Cache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Taken at import, since the file may change while this process runs.
        self._source = _digest(Path(function.__code__.co_filename))

    def holds(self, signature: Any) -> bool:
        return bool(self._read(signature))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            return CompileResult._rebuild(context, *pickle.loads(self._read(signature)))
        except Exception:  # it is missing, or names a class that has moved: compile it again
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (
            directory := _places(self._source).written
        ) and not compiled.library.has_dynamic_globals:
            name, content = self._name(signature), serialize.dumps(compiled._reduce())
            with contextlib.suppress(PbcError):  # a full disk costs the next run its time only
                write_atomically(directory / name, _checksum(name, content) + content)

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Wait for a process that is at this kernel. That saves work; no result depends on it."""
        from filelock import FileLock

        with contextlib.ExitStack() as stack:
            if directory := _places(self._source).written:
                lock = FileLock(directory / f"{self._function.__name__}.lock")
                with contextlib.suppress(OSError, NotImplementedError):  # or a timeout
                    stack.enter_context(lock.acquire(LONGEST_WAIT_SECONDS))
            yield

    def _read(self, signature: Any) -> bytes:
        """Nothing unless a file is whole, and then the kernel is about to be compiled."""
        name = self._name(signature)
        for directory in _places(self._source).read:
            with contextlib.suppress(OSError):
                stored = (directory / name).read_bytes()
                if stored[:_CHECKSUM_BYTES] == _checksum(name, stored[_CHECKSUM_BYTES:]):
                    return stored[_CHECKSUM_BYTES:]
        announce()
        return b""

    def _name(self, signature: Any) -> str:
        function, kinds = self._function, signature if isinstance(signature, tuple) else [signature]
        arguments = [(str(kind), getattr(kind, "fields", None)) for kind in kinds]
        closure = [serialize.dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        key = function.__code__.co_firstlineno, arguments, closure, _platform()
        return f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


@contextlib.contextmanager
def for_other_libraries() -> Iterator[None]:
    """Give this cache to the functions of a library that is imported meanwhile."""
    theirs, dispatcher.FunctionCache = dispatcher.FunctionCache, Cache
    try:
        yield
    finally:
        dispatcher.FunctionCache = theirs


def directory_of(kernel: Any) -> Path | None:
    """Where its machine code is written, if anywhere."""
    return _places(kernel._cache._source).written if hasattr(kernel, "_cache") else None


@cache
def announce() -> None:
    """Say, once, why the program pauses."""
    log.warning(
        "notice: Compiling kernels, which takes a while and happens once for each feature. "
        "`python -m pbcexp warm` compiles them all."
    )


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@cache
def _platform() -> tuple[Any, ...]:
    """All but the source that machine code depends on. A cluster's nodes may differ in it."""
    versions = sys.modules["pbcexp"].__version__, numba.__version__, llvmlite.__version__
    settings = int(numba.config.OPT), numba.config.BOUNDSCHECK, numba.config.DEBUGINFO_DEFAULT
    processor = cpu_target.target_context.codegen().magic_tuple()
    return sys.implementation.cache_tag, versions, settings, processor


@cache
def _digest(path: Path) -> bytes:
    """Of a file of kernels, and of those from which it imports kernels or constants."""
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for module in _KERNEL_IMPORT.findall(source.decode()):
        digest.update(_digest(_PACKAGE / f"{re.sub(r'[.]| import ', '/', module)}.py"))
    for module in _CONSTANT_IMPORT.findall(source.decode()):
        place = _PACKAGE / module.replace(".", "/")
        home = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        digest.update(home.read_bytes())
    return digest.digest()


class _Places(NamedTuple):
    read: list[Path]
    written: Path | None


@cache
def _places(digest: bytes) -> _Places:
    """The first directory that can be written, and those before it, as in a read-only image."""
    # A cache holds code, so a stranger's directory in a shared place is not used.
    owners = {0, _USER, _PACKAGE.stat().st_uid}
    read = []
    for root in _roots():
        directory = root / f"kernels-{digest.hex()[:12]}"
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o755, parents=True, exist_ok=True)
            if root.stat().st_uid in owners:
                read.append(directory)
                directory.mkdir(mode=0o755, exist_ok=True)
                tempfile.TemporaryFile(dir=directory).close()
                return _Places(read, directory)
    return _Places(read, None)


def _roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "pbcexp").absolute()
    yield _PACKAGE / "__pycache__"
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "pbcexp")
    yield Path(tempfile.gettempdir(), f"pbcexp-{_USER}")
