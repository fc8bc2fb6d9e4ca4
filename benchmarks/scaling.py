"""Time and memory of counting resources, against n, t and gates, beside Qiskit's transpiler."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

from .measure import measure

BASE = {"rows": 10, "cols": 10, "n_cycles": 400, "t": 400}
SERIES = {
    "qubits n": [{"cols": cols, "n_cycles": 4000 // cols} for cols in (4, 10, 20, 40)],
    "T gates t": [{"t": t} for t in (300, 600, 1500, 3000)],
    "gates": [{"n_cycles": n_cycles} for n_cycles in (200, 400, 1000, 2200)],
}


def count(settings: dict[str, int]) -> None:
    from pbcexp.circuits.random_grid import RandomGrid
    from pbcexp.pipeline.pipeline import Pipeline
    from pbcexp.tasks.resources import Resources

    logging.disable(logging.WARNING)  # The advice to use method=narrow would bury the table.
    Resources(baseline=False).run(Pipeline(source=RandomGrid(**settings)))


def transpile(settings: dict[str, int]) -> None:
    from pbcexp.circuits.qiskit.to_qiskit import optimised_by_qiskit

    optimised_by_qiskit(_circuit(settings))


def plot(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5.4), layout="constrained")
    grid: Any = figure.subplots(2, len(SERIES), sharey="row")
    print("| varied | value | pbcexp, s | MiB | Qiskit, s | MiB | Qiskit / pbcexp |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for column, (label, changes) in enumerate(SERIES.items()):
        rows = []
        for settings in (BASE | change for change in changes):
            circuit = _circuit(settings)
            size = (circuit.n_qubits, circuit.t, len(circuit.ops))[column]
            ours, peer = (measure(partial(f, settings), partial(f, {})) for f in (count, transpile))
            rows.append((size, ours, peer))
            print(
                f"| {label} | {size:,} | {ours.seconds:.2f} | {ours.peak_mib:.0f} "
                f"| {peer.seconds:.2f} | {peer.peak_mib:.0f} | {peer.seconds / ours.seconds:.2f} |",
                flush=True,
            )
        sizes, *tools = zip(*rows, strict=True)
        for name, points in zip(("pbcexp", "Qiskit's transpiler"), tools, strict=True):
            grid[0, column].loglog(sizes, [point.seconds for point in points], "o-", label=name)
            grid[1, column].semilogx(sizes, [point.peak_mib for point in points], "o-")
        grid[1, column].set_xlabel(label)
        for axes in grid[:, column]:
            axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
            axes.set_xticks([], minor=True)
            axes.grid(alpha=0.25)
    grid[0, 0].set_ylabel("seconds")
    grid[1, 0].set(ylabel="peak memory, MiB", ylim=(0, None))
    grid[0, 0].legend()
    figure.suptitle("task=resources on random circuits, with optimize=weight")
    figure.savefig(path, dpi=110)


def _circuit(settings: dict[str, int]) -> Any:
    from pbcexp.circuits.random_grid import RandomGrid

    return RandomGrid(**settings).build(0)
