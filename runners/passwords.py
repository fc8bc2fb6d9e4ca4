"""Keep a tracking URI's password out of everything that is printed or saved."""

import hashlib
import os
import re

MASK = "***"
_PASSWORD = re.compile(
    r"(://[^:/@\s]*:)\S*(?=@)|([?&;](?:password|passwd|pwd|token)=)[^&;\s]*", re.I
)
_PREFIX = "PBCEXP_URI_"


def masked(text: str) -> str:
    for name, uri in os.environ.items():
        if name.startswith(_PREFIX) or name == "MLFLOW_TRACKING_URI":
            text = text.replace(uri, _masked_uri(uri)) if uri else text
    return _masked_by_pattern(text)


def set_aside(uri: str) -> str:
    """Return `uri` masked. The real one waits in the environment, which workers inherit."""
    hidden = _masked_uri(uri)
    if hidden != uri:
        os.environ[_variable(hidden)] = uri
    return hidden


def restored(uri: str) -> str:
    return os.environ.get(_variable(uri), uri)


def _masked_uri(uri: str) -> str:
    # On a lone URI, a password may hold even spaces.
    uri = re.sub(r"(://[^:/@]*:).*(?=@)", lambda match: match[1] + MASK, uri)
    return _masked_by_pattern(uri)


def _masked_by_pattern(text: str) -> str:
    return _PASSWORD.sub(lambda match: (match[1] or match[2]) + MASK, text)


def _variable(hidden: str) -> str:
    return _PREFIX + hashlib.sha256(hidden.encode(errors="replace")).hexdigest()[:12]
