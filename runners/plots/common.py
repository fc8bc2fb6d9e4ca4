"""What the figures share."""

from typing import Any

from ..record import Job

PUBLISHED = {"color": "black", "marker": "x", "linestyle": "none", "markersize": 8, "zorder": 5}

_SIZES = (
    ("Depth", ["input_depth", "qiskit_depth", "depth", "depth_scheduled"]),
    ("CX gates", ["input_cx", "qiskit_cx", "cx"]),
    ("One-qubit gates", ["input_1q", "qiskit_1q", "gates_1q"]),
    ("Qubits", ["n", "qubits"]),
)
_NAMES = {"input": "input", "qiskit": "after Qiskit", "bound": "paper's bound", "n": "input"}
_NAMES |= dict.fromkeys(["depth", "cx", "gates", "qubits", "t"], "compiled")
_SPECIAL = {"depth_scheduled": "scheduled", "t_depth": "layers", "plain_weight": "before"}
_SPECIAL |= {"total_weight": "total", "largest_weight": "largest", "basis_cx": "basis change"}
_SPECIAL |= {"final_cx": "last Clifford"}
_METHODS = "_input", "_paper", "_lean", "_narrow", "_direct"
_OF_SUBROUTINES = (
    ("T count", ["t_input", "t", "t_depth"]),
    ("Pauli weight", ["plain_weight", "total_weight", "largest_weight"]),
    ("Clifford cost", ["basis_cx", "folds", "final_cx"]),
)
_BEFORE = "t_input", "plain_weight"
_OF_METHODS = {"qubits_": "Qubits", "cx_": "CX gates", "depth_": "Depth"}
_OF_METHODS["faults_"] = "Expected faults in a shot"
_OF_NOISE = {"tv_": "Total variation distance", "error_": "Mean error of a bit's probability"}


def label_of(job: Job, keys: list[str]) -> str:
    return ", ".join(f"{key}={job.record.params.get(key)}" for key in keys)


def metric_label(name: str) -> str:
    if name.startswith(("tv_", "error_", "faults_")) or name.endswith(_METHODS):
        return name.partition("_")[2]
    return _SPECIAL.get(name) or _NAMES.get(name.partition("_")[0], name)


def default_panels(jobs: list[Job], *, baselines: bool) -> list[dict[str, Any]]:
    known = list(dict.fromkeys(name for job in jobs for name in job.result["metrics"]))
    if "qubits_narrow" in known or "tv_input" in known:
        groups = (
            (title, [n for n in known if n.startswith(prefix) and not n.endswith("_std")])
            for prefix, title in (_OF_METHODS | _OF_NOISE).items()
        )
        return [{"title": title, "metrics": names} for title, names in groups if names]
    if "total_weight" in known:
        return [
            {
                "title": title,
                "metrics": names if baselines else [n for n in names if n not in _BEFORE],
            }
            for title, names in _OF_SUBROUTINES
        ]
    panels = [
        {
            "title": title,
            "metrics": [n for n in names if baselines or metric_label(n) == "compiled"],
        }
        for title, names in _SIZES
    ]
    panels += [{"title": name, "metrics": [name]} for name in ("samples", "tv_distance")]
    panels = [panel for panel in panels if set(panel["metrics"]) & set(known)]
    return panels or [{"title": name, "metrics": [name]} for name in known[:3]]


def panel_axes(figure: Any, count: int) -> list[Any]:
    figure.set_size_inches(max(7.5, 3.7 * count), 4.4)
    return list(figure.subplots(1, count, squeeze=False)[0])


def legend(axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        distinct = dict(zip(labels, handles, strict=True))
        is_long = len(distinct) > 5 and max(map(len, distinct)) > 28
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15)} if is_long else {}
        axes.legend(distinct.values(), distinct, **below)
        if is_long:
            axes.figure.set_figheight(6)


def published_label(entry: dict[str, Any]) -> str:
    return f"published: {entry['label']}" if "label" in entry else "published"
