"""What both Gantt charts share: a row for each machine, a colour for each job, the shop's state."""

from typing import Any
from unicodedata import east_asian_width

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import hsv_to_rgb
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from fjspf._model.arrays import Floats, offsets
from fjspf._model.exact import dense
from fjspf._model.schedule import Schedule, describe_makespan, timing_of
from fjspf._plots.canvas import BLUE, FAINT, INK, MUTED, add_title, number, plain

POINTS_PER_INCH = 72
LARGEST_INCHES = (20, 24)
MARGIN_INCHES = (1.3, 1.5)  # about what names, title and legend take
MOST_JOBS_IN_LEGEND = 20
LONGEST_NAME = 24
MOST_VECTOR_SHAPES = 10_000  # past this, SVG and PDF hold the shapes as an image
GOLDEN_RATIO = 0.618034


class Chart:
    """Arrays go by operation. Machine `m` has the row from `m - 0.5` down to `m + 0.5`."""

    row_inches: float

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.instance = schedule, schedule.instance
        timing = timing_of(schedule)
        self.data = timing.data
        self.starts = timing.in_units(timing.starts).astype(float)
        self.ends = timing.in_units(timing.ends).astype(float)
        self.machines, self.jobs = timing.machines, self.data.options.job
        self.loads = np.bincount(self.machines, minlength=self.instance.num_machines)
        by_machine = timing.order[self.machines[timing.order].argsort(kind="stable")]
        self.places = by_machine.argsort() - offsets(self.loads)[self.machines]
        self.is_last = self.places == self.loads[self.machines] - 1
        self.pinned = np.isin(np.arange(len(self.jobs)), self.data.exact.pin_operations)
        self.job_colours = _job_colours(self.instance.num_jobs)
        self.colours = self.job_colours[self.jobs]
        self.key: list[Artist] = []  # the legend's entries

    def size(self) -> tuple[float, float]:
        width = min(LARGEST_INCHES[0], max(11, 5 + 0.45 * self.loads.max()))
        rows = len(self.loads)
        height = MARGIN_INCHES[1] + rows * self.row_inches * (1 if rows <= 20 else 0.7)
        return width, min(LARGEST_INCHES[1], max(2.8, height))

    def draw(self, ax: Axes) -> None:
        self._set_frame(ax)
        self._draw_work(ax)
        self._draw_machine_state(ax)
        self._draw_releases(ax)
        if now := self.instance.now:
            label = f"now: {number(now)}"
            self.key.append(ax.axvline(now, color=BLUE, linewidth=1.5, zorder=4, label=label))
        self._add_legend(ax)

    def _draw_work(self, ax: Axes) -> None:
        raise NotImplementedError

    def _set_frame(self, ax: Axes) -> None:
        rows = len(self.loads)
        latest = max(self.ends.max(), self.schedule.guaranteed.c, self.instance.now) or 1
        earliest = 0.0 if self.starts.min() < latest / 2 else self.starts.min()
        self.span = latest - earliest or latest
        self.left, self.right = earliest - 0.01 * self.span, earliest + 1.01 * self.span
        ax.set(xlim=(self.left, self.right), ylim=(rows - 0.5, -0.5), xlabel="Time")

        # The layout is settled only when the figure is drawn, so these are estimates.
        points_per_dot = POINTS_PER_INCH / ax.figure.dpi
        self.width_points: float = ax.bbox.width * points_per_dot
        self.points_per_time = self.width_points / self.span
        self.row_points = ax.bbox.height * points_per_dot / rows
        named = range(0, rows, int(np.ceil(10 / self.row_points)))
        names = [plain(self.instance.machine_names[row], LONGEST_NAME) for row in named]
        ax.set_yticks(named, names)
        ax.grid(axis="x", color=FAINT, linewidth=0.7)
        ax.set_axisbelow(True)
        summary = describe_makespan(self.schedule)
        if text_points(summary, 10) > self.width_points:
            summary = summary.replace(", expected", ",\nexpected")
        add_title(ax, self.instance.name, summary)

    def _draw_machine_state(self, ax: Axes) -> None:
        """Hatches each machine from the end of its pinned work until it is most likely ready."""
        instance = self.instance
        since = np.full(len(self.loads), float(instance.now))
        np.maximum.at(since, self.machines[self.pinned], self.ends[self.pinned, 1])
        until = dense(self.data.details.ready_times, instance.num_machines)[:, 1]
        until[list(instance.retired)] = self.right
        if len(rows := np.flatnonzero(until > since)):
            style: dict[str, Any] = {"facecolor": "none", "edgecolor": MUTED, "hatch": "////"}
            shapes = boxes(since[rows], until[rows], rows - 0.3, rows + 0.3)
            add_shapes(ax, shapes, linewidth=0, **style)
            self.key.append(Patch(label="machine not ready", linewidth=0, **style))

    def _draw_releases(self, ax: Axes) -> None:
        """Marks each job that is still to be released, above its first operation's row."""
        instance = self.instance
        firsts = self.data.options.job_start[:-1]
        times = dense(self.data.details.release_times, instance.num_jobs)[:, 1]
        shown = (times > 0) & (times >= instance.now) & ~self.pinned[firsts]
        if shown.any():
            marks = ax.scatter(
                times[shown],
                self.machines[firsts[shown]] - 0.42,
                s=min(36, self.row_points),
                c=self.job_colours[shown],
                marker="v",
                edgecolors=INK,
                linewidths=0.6,
                zorder=5,
                label="job released",
                rasterized=shown.sum() > MOST_VECTOR_SHAPES,
            )
            self.key.append(marks)

    def _add_legend(self, ax: Axes) -> None:
        names = self.instance.job_names if self.instance.num_jobs <= MOST_JOBS_IN_LEGEND else ()
        handles = [Patch(color=colour) for colour in self.job_colours[: len(names)]] + self.key
        labels = [plain(name, LONGEST_NAME) for name in names]
        labels += [str(key.get_label()) for key in self.key]
        widest = max(text_points(label, 8) for label in labels) + 28
        columns = max(1, int(1.15 * self.width_points / widest))
        legend = ax.legend(
            handles,
            ["entry"] * len(handles),  # a legend would drop a name that starts with "_"
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.5,
            ncols=int(np.ceil(len(handles) / np.ceil(len(handles) / columns))),
            fontsize=8,
            frameon=False,
            handlelength=1.5,
            columnspacing=1.2,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)

    def names(self, operation: int) -> tuple[str, str]:
        """The names of an operation's job and of the operation."""
        job, step = self.data.options.pair(operation)
        return self.instance.job_names[job], self.instance.operation_names[job][step]


def boxes(left: ArrayLike, right: ArrayLike, top: ArrayLike, bottom: ArrayLike) -> Floats:
    return polygons([left, right, right, left], [top, top, bottom, bottom])


def polygons(xs: list[ArrayLike], ys: list[ArrayLike]) -> Floats:
    """Arrays of corners as [shape, corner, 2]."""
    return np.array([xs, ys], dtype=float).T


def add_shapes(ax: Axes, corners: Any, **style: Any) -> None:
    shapes = PolyCollection(corners, rasterized=len(corners) > MOST_VECTOR_SHAPES, **style)
    ax.add_collection(shapes, autolim=False)


def add_label(ax: Axes, x: float, y: float, text: str, size: float, **style: Any) -> None:
    style = {"ha": "center", "va": "center", "color": INK} | style
    ax.text(x, y, text, fontsize=size, clip_on=True, in_layout=False, zorder=6, **style)


def text_points(text: str, size: float) -> float:
    """About how wide a line is. Measuring thousands of labels would take longer than drawing."""
    return size * sum(
        1 if east_asian_width(char) in "WF" else 0.54 if char.islower() else 0.62 for char in text
    )


def _job_colours(count: int) -> Floats:
    """Colours that are light enough to carry dark text."""
    if count <= MOST_JOBS_IN_LEGEND:
        pairs = colormaps["tab20"](np.arange(20))[:, :3]
        return np.concatenate([0.4 + 0.6 * pairs[::2], 0.35 + 0.65 * pairs[1::2]])[:count]
    jobs = np.arange(count)
    shades = [jobs * GOLDEN_RATIO % 1, 0.22 + 0.1 * (jobs % 3), 0.96 - 0.09 * (jobs % 2)]
    return hsv_to_rgb(np.column_stack(shades))
