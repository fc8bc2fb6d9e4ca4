"""Figures. matplotlib is imported when one is drawn, and a failure to draw costs only a warning."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pbcexp.base.files import write_atomically

from ..messages import explain, say
from ..record import PLOT, Job, Record
from . import bars, boundary, convergence, cutting, estimates, lines, noise, rates, values

MOST_ESTIMATE_SETS = 8


def draw_job(directory: Path, record: Record, result: dict[str, Any]) -> None:
    job = Job(directory, record, result)
    _save(directory / PLOT, record.name, lambda figure: _draw(figure, [job], {}))


def draw_summary(path: Path, jobs: list[Job], report: dict[str, Any]) -> bool:
    return _save(path, report.get("title", ""), lambda figure: _draw(figure, jobs, report))


def _draw(figure: Any, jobs: list[Job], report: dict[str, Any]) -> None:
    def all_have(field: str) -> bool:
        return "panels" not in report and all(field in job.result for job in jobs)

    if study := noise.drawing_for(jobs, report):
        study(figure, jobs)
    elif all_have("points"):
        boundary.draw(figure, jobs, report)
    elif all_have("estimates") and len(jobs) <= MOST_ESTIMATE_SETS:
        estimates.draw(figure, jobs, report)
    elif all_have("curve"):
        convergence.draw_curves(figure, jobs)
    elif all_have("convergence"):
        convergence.draw(figure, jobs)
    elif all_have("values") and len(jobs) <= values.MOST_JOBS:
        values.draw(figure, jobs)
    elif all_have("rates"):
        rates.draw(figure, jobs)
    elif all_have("cases"):
        cutting.draw(figure, jobs)
    elif len(jobs) > 1:
        lines.draw(figure, jobs, report)
    elif all_have("counts"):
        bars.draw_counts(figure, jobs[0])
    else:
        bars.draw_metrics(figure, jobs[0], report)


def _save(path: Path, title: str, draw: Callable[[Any], None]) -> bool:
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        style = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
        with rc_context(style | {"legend.fontsize": 8}), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
            figure = Figure(figsize=(7.5, 4.2), dpi=120, layout="constrained")
            draw(figure)
            figure.suptitle(title[:110], fontsize=11)
            if layout := figure.get_layout_engine():  # left to savefig, it draws everything twice
                layout.execute(figure)
                figure.set_layout_engine(None)
            image = io.BytesIO()
            figure.savefig(image, format="png")
        write_atomically(path, image.getvalue())
    except Exception as error:
        say("warning", f"{path.name} was not drawn. {explain(error)}")
        return False
    return True
