"""The pictures of docs/performance.md."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.scale import Curves


def plot_library(ratios: dict[str, float], path: Path) -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    panel = figure.subplots()
    panel.bar_label(panel.barh(list(ratios), list(ratios.values())), fmt="%.2f", padding=3)
    panel.axvline(1, color="tab:red")
    panel.text(0.99, 0, "recomputing the final graph once", color="tab:red", ha="right", va="center")
    panel.invert_yaxis()
    panel.set(xlim=(0, 1.03), xlabel="time for the whole stream, with every change")
    figure.savefig(path, dpi=110)


def plot_families(curves: Curves, path: Path) -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    titles = {"work": "work per edge", "mean": "mean update, µs", "p99.9": "p99.9 update, µs"}
    for panel, (name, title) in zip(figure.subplots(1, len(titles)), titles.items(), strict=True):
        for family, by_size in curves.items():
            panel.loglog(list(by_size), [figures[name] for figures in by_size.values()], "o-", label=family)
        panel.set(title=title, xlabel="vertices")
        panel.grid(alpha=0.3)
    figure.legend(*panel.get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=110)
