"""What the runner says on standard error."""

import difflib
import logging
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pbcexp.base.errors import PbcError

from .passwords import masked

_CONF = Path(__file__).parent.parent / "conf"


def say(kind: str, text: str) -> None:
    print(f"{kind}: {masked(text)}", file=sys.stderr, flush=True)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Print each of the library's warnings once, and keep them for the result."""
    notices: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (text := record.getMessage()) not in notices:
                notices.append(text)
                say("notice", text)

    logger, collector = logging.getLogger("pbcexp"), Collector(logging.WARNING)
    logger.addHandler(collector)
    logger.propagate = False
    try:
        yield notices
    finally:
        logger.removeHandler(collector)
        logger.propagate = True


def explain(error: BaseException) -> str:
    """One short message with the cause and the fix. PBCEXP_TRACEBACK=1 adds the traceback."""
    if os.environ.get("PBCEXP_TRACEBACK"):
        say("traceback", "".join(traceback.format_exception(error)))
    if isinstance(error, PbcError):
        return masked(str(error))
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Use a smaller circuit, or a larger machine."
    if isinstance(error, OSError) and error.filename:
        return f"Cannot use {error.filename}: {error.strerror}. Check the path and its permissions."
    if type(error).__module__.partition(".")[0] in ("hydra", "omegaconf", "yaml"):
        return masked(_config_error(error))
    return masked(f"{type(error).__name__}: {error}. Set PBCEXP_TRACEBACK=1 to see where.")


def _config_error(error: BaseException) -> str:
    text = str(error)
    if missing := re.search(r"Could not find '([\w/]+)/([^']*)'", text):
        group, option = missing.groups()
        if option in ("ray", "submitit_slurm", "submitit_local"):
            extra = "ray" if option == "ray" else "slurm"
            return (
                f'{group}={option} needs an extra. In the checkout, run: pip install ".[{extra}]"'
            )
        options = re.findall(r"^\t(\S+)$", text.partition("Config search path")[0], re.MULTILINE)
        return f"{group}={option} is unknown; choose from {', '.join(options)}."
    if unknown := re.search(r"Could not override '([^']*)'", text):
        return _unknown_key(unknown[1])
    if "Ambiguous value" in text:
        return f"{text.splitlines()[0]}. To sweep over the values, add -m."
    lines = [
        str(e).strip().splitlines()[0] for e in (error, error.__cause__) if e and str(e).strip()
    ]
    return f"{': '.join(lines).rstrip('.')}. Write settings as key=value; --help lists them."


def _unknown_key(key: str) -> str:
    import yaml

    homes = dict.fromkeys(
        [*yaml.safe_load((_CONF / "config.yaml").read_text()), "synthesis.epsilon"], ""
    )
    for path in sorted(_CONF.glob("*/*.yaml")):
        group = path.parent.name
        homes[group] = ""
        if group not in ("experiment", "method", "cluster"):
            for name in yaml.safe_load(path.read_text()):
                homes.setdefault(f"{group}.{name}", f"{group}={path.stem}")
    if homes.get(key):
        return f"{key} is not a setting of the chosen option. It goes with {homes[key]}."
    near = [name for name in homes if name.endswith(f".{key}")] or difflib.get_close_matches(
        key, homes, 1
    )
    return f"{key} is not a setting. " + (f"Did you mean {near[0]}?" if near else "See --help.")
