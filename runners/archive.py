"""Finished jobs by their hash, so that `resume=true` finds them whatever directory they ran in."""

import contextlib
import os
import shutil
import uuid
from functools import cache
from pathlib import Path

from pbcexp.base.errors import PbcError

from .record import RESULT, RUN, Record, read_result


def place_of(record: Record, outputs: Path) -> Path:
    return outputs / "finished" / record.job


def keep(directory: Path, record: Record, outputs: Path) -> None:
    with contextlib.suppress(OSError):  # the run's own directory has the result in any case
        _share(directory, place_of(record, outputs), [*record.files, RUN, RESULT])


def recall(directory: Path, record: Record, outputs: Path) -> Record | None:
    """Bring this job's earlier result into `directory`, and return its record, if there is one."""
    for place in (directory, place_of(record, outputs)):
        with contextlib.suppress(PbcError, OSError):  # missing or damaged, so it is done again
            earlier = Record.read(place / RUN)
            result = read_result(place) if earlier.job == record.job else {}
            if result.get("job") == record.job and not result.get("interrupted"):
                _share(place, directory, [*earlier.files, RESULT])
                return earlier
    return None


def of_another_release(record: Record, outputs: Path) -> Record | None:
    """The same job as another release finished it. That release may have had fewer settings."""
    settings = record.settings
    for other in _not_by(record.versions["pbcexp"], outputs):
        shared = (item for item in other.settings.items() if not item[0].endswith("_target_"))
        if other.name == record.name or all(settings.get(key) == value for key, value in shared):
            return other
    return None


@cache
def _not_by(version: str, outputs: Path) -> list[Record]:
    records = []
    for path in sorted(outputs.glob(f"finished/*/{RUN}")):
        with contextlib.suppress(PbcError, OSError):
            records.append(Record.read(path))
    return [record for record in records if record.versions.get("pbcexp", version) != version]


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
