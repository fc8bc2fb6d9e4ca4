"""Prepare the command line for Hydra, whose grammar would misread paths and URIs."""

import os
import re
import sys
from pathlib import Path

from .. import passwords

_TEXT_KEYS = {"circuit.directory", "task.directory", "tracking.experiment"}
_TEXT_KEYS |= {"hydra.run.dir", "hydra.sweep.dir"}
_SWEPT_TEXT_KEYS = "circuit.path", "observable"
"""Text in which commas part the values of a sweep, unless it is quoted or names a file."""
_QUOTED = re.compile(r"""(['"])(.*)\1""", re.DOTALL)
_LIST_OF_QUOTED = re.compile(r"""\s*('[^']*'|"[^"]*")\s*(,|$)""")


def prepared(arguments: list[str]) -> list[str]:
    """Quote what is plain text, hide passwords, and let flags stand anywhere."""
    flags, overrides = [], []
    for argument in arguments:
        if re.match(r"[+~]*[\w./@]+=|~", argument) and not argument.startswith("-"):
            overrides.append(_override(argument))
        else:
            flags.append(argument)
    if "task=boundary" in overrides and not any(re.match("circuit=", o) for o in overrides):
        overrides.insert(0, "circuit=random_grid")
    _add_import_paths(flags)
    return overrides + flags


def _override(argument: str) -> str:
    key, _, value = argument.partition("=")
    name = key.lstrip("+")
    if name == "tracking.uri" and value != "null" and not value.startswith("${"):
        quoted = _QUOTED.fullmatch(value)
        return f"{key}={_quoted(passwords.set_aside(quoted[2] if quoted else value))}"
    if name not in (*_SWEPT_TEXT_KEYS, *_TEXT_KEYS) or value in ("", "null"):
        return argument
    if os.path.lexists(value):
        return f"{key}={_quoted(value.replace('${', chr(92) + '${'))}"
    if _LIST_OF_QUOTED.match(value):
        return argument
    parts = value.split(",") if name in _SWEPT_TEXT_KEYS else [value]
    return f"{key}={','.join(map(_quoted, parts))}"


def _quoted(text: str) -> str:
    """Hydra's quoting: backslashes are doubled only before a quote, the closing one included."""
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + (m[2] and "\\'"), text) + "'"


def _add_import_paths(flags: list[str]) -> None:
    """With --config-dir, a user's classes are found there, beside it, or in this directory."""
    for flag, following in zip(flags, [*flags[1:], ""], strict=False):
        name, _, value = flag.partition("=")
        if name in ("--config-dir", "-cd"):
            directory = Path(value or following).resolve()
            places = [str(place) for place in (directory, directory.parent, Path.cwd())]
            sys.path += places
            inherited = filter(None, [os.environ.get("PYTHONPATH"), *places])
            os.environ["PYTHONPATH"] = os.pathsep.join(inherited)
