"""The spread of simulated makespans."""

from typing import TYPE_CHECKING

import numpy as np

from fjspf._files import PathLike
from fjspf._model.clock import DateLike, is_date
from fjspf._plots.canvas import BLUE, INK, RED, add_title, drawing, number
from fjspf._simulate import checked_deadline, shown_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fjspf._simulate import Simulation

MOST_BINS = 60


def plot_histogram(
    simulation: "Simulation",
    path: PathLike | None,
    deadline: float | DateLike | None,
    ax: "Axes | None",
) -> "Axes":
    makespans, schedule = simulation.makespans, simulation.schedule
    median, late = simulation.quantile([0.5, 0.95])
    lines = [
        (median, INK, ":", f"50% end by {shown_time(simulation.schedule, median)}"),
        (late, INK, "--", f"95% end by {shown_time(simulation.schedule, late)}"),
    ]
    if deadline is not None:
        limit = checked_deadline(schedule, deadline)
        shown = deadline if is_date(deadline) else number(limit)
        met = f"deadline {shown}: met in {100 * simulation.chance(deadline):.6g}%"
        lines.append((limit, RED, "-", met))
    low, high = makespans.min(), makespans.max()
    if high - low <= 1e-9 * high:  # a crisp schedule: one bar
        edges = np.array([low - 0.005 * (high or 1), high + 0.005 * (high or 1)])
    else:
        edges = np.linspace(low, high, min(MOST_BINS, int(len(makespans) ** 0.5)) + 1)
    shares = 100 * np.histogram(makespans, edges)[0] / len(makespans)

    with drawing(path, ax, (7.5, 4.2)) as axes:
        axes.bar(edges[:-1], shares, np.diff(edges), align="edge", color=BLUE, alpha=0.55)
        for time, colour, style, label in lines:
            axes.axvline(time, color=colour, linestyle=style, linewidth=1.2, label=label)
        axes.margins(x=0.1 if len(shares) > 1 else 4, y=0.25)
        unit = schedule.instance.unit
        axes.set(xlabel=f"Makespan ({unit})" if unit else "Makespan", ylabel="Share of runs (%)")
        axes.legend(loc="upper right", fontsize=9)
        least, _, most = map(number, schedule.guaranteed)
        summary = (
            f"{len(makespans):,} runs, mean {shown_time(simulation.schedule, simulation.mean)}"
        )
        add_title(axes, schedule.instance.name, f"{summary}, guaranteed {least} to {most}")
    return axes
