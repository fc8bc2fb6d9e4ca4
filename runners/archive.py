"""Finished jobs by their hash, so that `resume=true` finds them whatever directory they ran in."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from pbcexp.base.errors import PbcError

from .record import RESULT, RUN, Record, read_result


def keep(directory: Path, record: Record, outputs: Path) -> None:
    with contextlib.suppress(OSError):  # the run's own directory has the result in any case
        _share(directory, outputs / "finished" / record.job, [*record.files, RUN, RESULT])


def recall(directory: Path, record: Record, outputs: Path) -> Record | None:
    """Bring this job's earlier result into `directory`, and return its record, if there is one."""
    for place in (directory, outputs / "finished" / record.job):
        with contextlib.suppress(PbcError, OSError):  # missing or damaged, so it is done again
            earlier = Record.read(place / RUN)
            if earlier.job == record.job == read_result(place).get("job"):
                _share(place, directory, [*earlier.files, RESULT])
                return earlier
    return None


def _share(source: Path, target: Path, names: list[str]) -> None:
    """Hard links take no room. Files are only ever replaced, never rewritten, so links are safe."""
    target.mkdir(parents=True, exist_ok=True)
    for name in names:
        if (target / name).exists() and (target / name).samefile(source / name):
            continue
        draft = target / f".{name}.{uuid.uuid4().hex}"
        try:
            os.link(source / name, draft)
        except OSError:
            shutil.copyfile(source / name, draft)
        draft.replace(target / name)
