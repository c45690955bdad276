"""The picture of docs/performance.md."""

from pathlib import Path

from matplotlib.figure import Figure


def plot_library(ratios: dict[str, float], path: Path) -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    panel = figure.subplots()
    panel.bar_label(panel.barh(list(ratios), list(ratios.values())), fmt="%.2f", padding=3)
    panel.axvline(1, color="tab:red")
    panel.text(0.99, 0, "recomputing the final graph once", color="tab:red", ha="right", va="center")
    panel.invert_yaxis()
    panel.set(xlim=(0, 1.03), xlabel="time for the whole stream, with every change")
    figure.savefig(path, dpi=110)
