"""Write files so that a reader, or a crash, never sees half of one."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError


def write_atomically(path: Path, content: str | bytes) -> None:
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as stream:
            stream.write(content.encode(errors="replace") if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise PbcError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def to_json(document: object) -> str:
    return json.dumps(document, indent=1, allow_nan=False, default=_plain) + "\n"


def _plain(value: Any) -> Any:
    """Settings may be given as NumPy's numbers, which JSON does not know."""
    if not hasattr(value, "item"):
        raise TypeError(f"{type(value).__name__} cannot be written as JSON")
    return value.item()


def read_versioned_json(path: Path, *, what: str, newest: int) -> dict[str, Any]:
    """Read a stored document, and refuse one from a later release."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise PbcError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise PbcError(f"{path} is not JSON ({error}). Give {what} that pbcexp wrote.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise PbcError(f"{path} has no format number. Give {what} that pbcexp wrote.")
    if version > newest:
        raise PbcError(
            f"{path} has format {version}, and this release reads up to {newest}. Upgrade pbcexp."
        )
    return document
