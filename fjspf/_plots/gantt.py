"""The planner's Gantt chart: most likely bars, their uncertainty and the critical path."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fjspf._plots.canvas import INK, MUTED, plain
from fjspf._plots.chart import LONGEST_NAME, Chart
from fjspf._plots.hours import Pieces
from fjspf._plots.shapes import add_label, add_shapes, boxes, text_points

TOP, BOTTOM = -0.36, 0.2  # of a bar, from its row's centre
LANES, LANE_HEIGHT = 3, 0.075  # neighbours' ranges overlap, so they take turns under the bars
MOST_RANGES_IN_ROW = 25
MOST_LABELS = 500  # past this only the longest bars get one
LEAST_PAUSE = 5  # points; labels and outlines run on across a narrower closure
FONT_SIZES = (8, 6.5)
SHORTENED_LENGTHS = (12, 8, 5)


class GanttChart(Chart):
    row_inches = 0.62
    late_level = -0.42
    setup_band = (TOP + 0.16, BOTTOM - 0.16)

    def _draw_work(self, ax: Axes) -> None:
        pieces = self.pieces()
        stretches = pieces.joined(LEAST_PAUSE / self.points_per_time)
        self._draw_bars(ax, pieces)
        self._draw_critical_path(ax, stretches)
        self._draw_pauses(ax, stretches)
        self._draw_ranges(ax)
        self._draw_makespan(ax)
        self._label_bars(ax, stretches)

    @property
    def _room(self) -> float:
        """About how many points a bar has."""
        return min(self.width_points / int(self.loads.max()), self.row_points)

    def _draw_bars(self, ax: Axes, pieces: Pieces) -> None:
        owner, starts, ends = pieces
        rows, pinned, colours = self.machines[owner], self.pinned[owner], self.colours[owner]
        bars = boxes(starts, ends, rows + TOP, rows + BOTTOM)
        room = self._room
        faces = np.where(pinned[:, None], 0.62 + 0.3 * colours, colours)
        edges = np.full(len(bars), 0.6 if room > 4 else 0)
        if self.data.details.has_calendars:  # white edges would hide the short pieces
            edges[(ends - starts) * self.points_per_time < LEAST_PAUSE] = 0
        add_shapes(ax, bars, facecolor=faces, edgecolor="white", linewidth=edges)
        instants = starts == ends  # bars with no width would not show
        if (outlined := instants | pinned).any():
            add_shapes(ax, bars[outlined], facecolor="none", edgecolor=MUTED, linewidth=room / 80)
        if self.pinned.any():
            self.key.append(Patch(facecolor="#dddddd", edgecolor=MUTED, label="started"))

    def _draw_critical_path(self, ax: Axes, pieces: Pieces) -> None:
        owner, starts, ends = pieces
        bars = boxes(starts, ends, self.machines[owner] + TOP, self.machines[owner] + BOTTOM)
        path = np.array(list(map(self.data.options.index, self.schedule.critical_path)))
        critical = np.concatenate(list(map(np.arange, *owner.searchsorted([path, path + 1]))))
        width = float(np.clip(self._room / 8, 0.2, 1.8))
        add_shapes(ax, bars[critical], facecolor="none", edgecolor=INK, linewidth=width, zorder=3)
        self.key.append(Patch(fill=False, edgecolor=INK, linewidth=1.8, label="critical path"))

    def _draw_pauses(self, ax: Axes, pieces: Pieces) -> None:
        """Dots join the pieces of an operation."""
        owner, since, until = pieces.owner[1:], pieces.end[:-1], pieces.start[1:]
        paused = owner == pieces.owner[:-1]
        if paused.any():
            levels = self.machines[owner[paused]] + (TOP + BOTTOM) / 2
            style: dict[str, Any] = {"colors": MUTED, "linewidth": 0.9, "linestyles": ":"}
            self.key.append(
                ax.hlines(levels, since[paused], until[paused], label="paused", **style)
            )

    def _draw_ranges(self, ax: Axes) -> None:
        """A whisker under each bar from its earliest to its latest end, with a stem to the bar."""
        crowded = self.loads.max() > MOST_RANGES_IN_ROW or self.row_points < 15
        shown = (self.ends[:, 0] < self.ends[:, 2]) & (self.is_last | (not crowded))
        if not shown.any():
            return
        a, b, c = self.ends[shown].T
        bottom = self.machines[shown] + BOTTOM
        level = bottom + LANE_HEIGHT * (1 + self.places[shown] % (1 if crowded else LANES))
        colours = 0.75 * self.colours[shown]
        ax.hlines(level, a, c, colors=colours, linewidth=min(1.5, self.row_points / 20))
        ax.vlines(b, bottom, level, colors=colours, linewidth=0.8)
        label = "range of last end" if crowded else "range of end"
        self.key.append(Line2D([], [], color=MUTED, linewidth=1.5, label=label))

    def _draw_makespan(self, ax: Axes) -> None:
        least, _, most = map(float, self.schedule.guaranteed)
        if least < most:
            label = "guaranteed finish"
            # Grey would pass for closed hours.
            colour = "#fdf3d0" if self.data.details.has_calendars else "#f1f3f6"
            self.key.append(ax.axvspan(least, most, color=colour, zorder=0, label=label))
        likely = float(self.schedule.makespan.b)
        line = ax.axvline(likely, color=INK, linestyle="--", linewidth=0.9, label="likely finish")
        self.key.append(line)

    def _label_bars(self, ax: Axes, pieces: Pieces) -> None:
        """Names each operation on its longest piece."""
        order = np.lexsort((pieces.end - pieces.start, pieces.owner))
        longest = order[np.bincount(pieces.owner).cumsum() - 1]
        starts, ends = pieces.start[longest], pieces.end[longest]
        widths = (ends - starts) * self.points_per_time
        height = self.row_points * (BOTTOM - TOP)
        if height < min(FONT_SIZES):
            return
        for operation in widths.argsort(kind="stable")[-MOST_LABELS:].tolist():
            if fit := _fit_label(*self.names(operation), widths[operation], height):
                text, size, rotation = fit
                x = (starts[operation] + ends[operation]) / 2
                y = self.machines[operation] + (TOP + BOTTOM) / 2
                add_label(ax, x, y, text, size, rotation=rotation)


def _labels(job: str, step: str) -> Iterator[list[str]]:
    """The lines of each possible label, fullest first. The row hints at the operation anyway."""
    name, operation = plain(job, LONGEST_NAME), plain(step, LONGEST_NAME)
    yield [f"{name}.{operation}"] if step.isdigit() else [name, operation]
    yield [name]
    if " " in name.strip():
        yield name.rsplit(maxsplit=1)
    yield from ([plain(job, length)] for length in SHORTENED_LENGTHS if length < len(job))


def _fit_label(job: str, step: str, width: float, height: float) -> tuple[str, float, int] | None:
    """The fullest text that a bar holds, with its size and rotation."""
    for lines in _labels(job, step):
        for rotation, along, across in ((0, width, height), (90, height, width)):
            for size in FONT_SIZES:
                longest = max(text_points(line, size) for line in lines)
                if longest <= along and 1.15 * size * len(lines) <= across:
                    return "\n".join(lines), size, rotation
    return None
