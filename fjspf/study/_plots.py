"""A study's pictures: box plots, and factor-level trends."""

import math
from collections.abc import Mapping, Sequence
from statistics import mean
from typing import TYPE_CHECKING, Any

from fjspf._errors import InputError
from fjspf._files import PathLike
from fjspf._model.costs.objectives import Objective
from fjspf._plots.canvas import BLUE, FAINT, INK, MUTED, RED, add_title, drawing, number, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PANELS = 100
LONGEST_LABEL = 32


def plot_boxes(
    panels: Mapping[str, Mapping[str, Sequence[float]]],
    known: Mapping[str, float],
    max_rule: str,
    measure: str,
    path: PathLike | None,
    ax: "Axes | None",
) -> "list[Axes]":
    """`panels` is instance -> algorithm -> samples of the `measure`."""
    if len(panels) > (MAX_PANELS if ax is None else 1):
        raise InputError(f"{len(panels)} instances do not fit this plot: choose one with instance=")
    rows = math.ceil(len(panels) / max(3, math.isqrt(len(panels))))
    columns = math.ceil(len(panels) / rows)
    boxes = len(next(iter(panels.values())))
    with drawing(path, ax, (columns * max(4, 1 + 0.5 * boxes), rows * 3.8)) as first:
        from fjspf._plots.fonts import add_fallback_fonts

        axes = _split(first, rows, columns, len(panels))
        for panel, (instance, samples) in zip(axes, panels.items(), strict=True):
            _draw_boxes(panel, samples, known.get(instance))
            panel.set_ylabel(plain(measure))
            add_title(panel, instance, f"{max_rule} rule")
            add_fallback_fonts(panel)
    return axes


def _split(first: "Axes", rows: int, columns: int, count: int) -> "list[Axes]":
    if count == 1:
        return [first]
    figure: Any = first.figure
    grid = figure.add_gridspec(rows, columns)
    first.set_subplotspec(grid[0])
    return [first, *(figure.add_subplot(grid[place]) for place in range(1, count))]


def _draw_boxes(ax: "Axes", samples: Mapping[str, Sequence[float]], known: float | None) -> None:
    ax.boxplot(
        list(samples.values()),
        widths=0.55,
        patch_artist=True,
        boxprops={"facecolor": FAINT, "edgecolor": INK},
        medianprops={"color": BLUE, "linewidth": 2},
        flierprops={"markersize": 4},
    )
    labels = [plain(label, LONGEST_LABEL) for label in samples]
    ax.set_xticks(range(1, len(labels) + 1), labels, rotation=30, ha="right")
    ax.ticklabel_format(axis="y", useOffset=False)
    if known is not None:
        ax.axhline(known, color=RED, linestyle="--", linewidth=1, label=f"known: {number(known)}")
        ax.legend(frameon=False, fontsize=8)


def plot_levels(
    factors: Mapping[str, Sequence[object]],
    means: Mapping[str, Sequence[float]],
    max_rule: str,
    objective: Objective,
    path: PathLike | None,
    ax: "Axes | None",
) -> "Axes":
    with drawing(path, ax, (10, 3.8)) as axes:
        ticks: dict[int, str] = {}
        for place, (name, levels) in enumerate(factors.items()):
            first = place * (len(levels) + 1)
            places = range(first, first + len(levels))
            axes.plot(places, means[name], "o-", color=BLUE)
            above = axes.get_xaxis_transform()
            axes.text(mean(places), 0.97, plain(name), transform=above, ha="center", va="top")
            ticks |= {x: plain(str(level), 16) for x, level in zip(places, levels, strict=True)}
            if place:
                axes.axvline(first - 1, color=FAINT)
        axes.axhline(mean(next(iter(means.values()))), color=MUTED, linestyle=":", linewidth=1)
        upright = max(map(len, ticks.values())) <= 5
        axes.set_xticks(list(ticks), list(ticks.values()), rotation=0 if upright else 90)
        axes.margins(y=0.2)
        axes.set_ylabel(f"mean expected {objective}")
        axes.ticklabel_format(axis="y", useOffset=False)
        add_title(axes, None, f"Response at each level, {max_rule} rule")
    return axes
