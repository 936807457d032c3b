"""What both Gantt charts share: a row for each machine, a colour for each job, the shop's state."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import hsv_to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from fjspf._errors import InputError
from fjspf._model.arrays import Floats, Indices, offsets
from fjspf._model.schedule.display import Display, short_names
from fjspf._model.schedule.schedule import Schedule, describe_makespan, timetable_of
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.exact import dense
from fjspf._plots.canvas import BLUE, FAINT, INK, MUTED, add_legend_below, add_title, plain
from fjspf._plots.dates import label_time
from fjspf._plots.due import DueRow
from fjspf._plots.finish import Finish
from fjspf._plots.fonts import add_fallback_fonts, text_points
from fjspf._plots.hours import Hours, Pieces
from fjspf._plots.shapes import MOST_VECTOR_SHAPES, add_shapes, boxes
from fjspf._plots.view import LONGEST_NAME, View, reaching

POINTS_PER_INCH = 72
LARGEST_INCHES = (20, 24)
MARGIN_INCHES = (1.3, 1.7)  # about what names, title and legend take
MOST_JOBS_IN_LEGEND = 20
CALENDAR_STRETCH = 2.5  # closed hours leave less of the width to the work
CLOSED, SETUP = "#dfe2e7", "#4b5563"
GOLDEN_RATIO = 0.618034


class Chart:
    """Arrays go by the `operations` that are shown. Row `r` is from `r - 0.5` down to `r + 0.5`."""

    row_inches: float
    late_level: float  # of the mark for a late job's completion, from its row's centre
    setup_band: tuple[float, float]  # the top and bottom of a setup, from its row's centre
    _due_rows: float  # the height of the row of due dates, in rows

    def __init__(self, schedule: Schedule, timing: Timing, view: View) -> None:
        self.schedule, self.instance, self.timing = schedule, schedule.instance, timing
        self.data, self.machines, self.finish = timing.data, view.machines, Finish(schedule)
        row_of = np.full(self.instance.num_machines, -1, dtype=np.int32)
        row_of[view.machines] = range(len(view.machines))
        moments = timing.in_units(timing.moments).astype(float)
        begins = np.where(_has_setup(moments), moments[:, 0, 1], moments[:, 2, 0])
        self._set_span(view, min(begins.min(), moments[:, 2].min()), moments[:, 3])
        in_window = (begins <= self.right) & (moments[:, 3, 1] >= self.left)
        self.operations = shown = np.flatnonzero(in_window & (row_of[timing.machines] >= 0))
        self._moments, self.starts, self.ends = moments[shown], moments[shown, 2], moments[shown, 3]
        self.rows, self.jobs = row_of[timing.machines[shown]], self.data.options.job[shown]
        self.loads = np.bincount(self.rows, minlength=len(self.machines))
        self.busiest = max(1, int(self.loads.max()))
        by_row = np.lexsort((timing.order.argsort()[shown], self.rows))
        self.places = by_row.argsort() - offsets(self.loads)[self.rows]
        self.is_last = self.places == self.loads[self.rows] - 1
        self.pinned = np.isin(shown, self.data.exact.pin_operations)
        self.job_colours = _job_colours(self.instance.num_jobs)
        self.colours = self.job_colours[self.jobs]
        self.key: list[Artist] = []  # the legend's entries
        self.due = DueRow(schedule, self.jobs, row_of)
        self.hours = Hours(self.data.exact, self.machines, self.left, self.right)

    def _set_span(self, view: View, first: float, ends: Floats) -> None:
        details = self.data.details
        part = 1 if details.has_calendars else 2  # there the worst case may lie days later
        latest = max(ends[:, : part + 1].max(), self.schedule.guaranteed[part], details.now) or 1
        earliest = 0.0 if first < latest / 2 else first
        latest = reaching(earliest, latest, [*details.due_times.values(), *self.finish.times])
        margin = 0.01 * (latest - earliest or latest)
        self.left = earliest - margin if view.first is None else view.first
        self.right = max(latest, earliest + margin) + margin if view.last is None else view.last
        if self.left >= self.right:
            since, until = map(Display(self.schedule).when, (earliest, latest))
            raise InputError(f"the plot's window lies outside the plan, from {since} to {until}")

    def setups(self) -> Pieces:
        """The most likely start and end of each setup. Its owner is the operation."""
        made = np.flatnonzero(_has_setup(self._moments))
        return Pieces(made, *self._moments[made, :2, 1].T)

    def pieces(self) -> Pieces:
        """The most likely spans of the operations, less their machines' closed hours and stops."""
        return self._working(self.rows, self.starts[:, 1], self.ends[:, 1])

    def _working(self, rows: Indices, starts: Floats, ends: Floats) -> Pieces:
        pieces = self.hours.split(rows, starts, ends)
        machines = np.array(self.machines)[rows[pieces.owner]]
        return pieces.without(*(each[machines] for each in timetable_of(self.schedule).downtimes))

    def size(self) -> tuple[float, float]:
        stretch = CALENDAR_STRETCH if self.data.details.has_calendars else 1
        width = min(LARGEST_INCHES[0], max(11, 5 + 0.45 * self.busiest * stretch))
        rows = len(self.loads)
        height = MARGIN_INCHES[1] + rows * self.row_inches * (1 if rows <= 20 else 0.7)
        return width, min(LARGEST_INCHES[1], max(2.8, height)) + self._due_inches(width)

    def _due_inches(self, width: float) -> float:
        return self.due.inches(self.left, self.right, 0.775 * width * POINTS_PER_INCH)

    def draw(self, ax: Axes) -> None:
        self._set_frame(ax)
        self._draw_work(ax)
        self.key += self.finish.draw(ax)
        self._draw_setups(ax)
        self._draw_closed_hours(ax)
        if len(self.due.jobs):
            self.key += self.due.draw(ax, self._due_rows, self.width_points, self.job_colours)
            self.key += self.due.mark_late_ends(ax, self.late_level)
        self._draw_machine_state(ax)
        self._draw_releases(ax)
        if now := self.instance.now:
            label = f"now: {Display(self.schedule).when(now)}"
            self.key.append(ax.axvline(now, color=BLUE, linewidth=1.5, zorder=4, label=label))
        self._add_legend(ax)
        self._settle_layout(ax)
        self._label_work(ax)

    def _draw_work(self, ax: Axes) -> None:
        raise NotImplementedError

    def _label_work(self, ax: Axes) -> None:
        raise NotImplementedError

    def _settle_layout(self, ax: Axes) -> None:
        """Names, title and legend take their room, so that labels fit what is left."""
        figure: Any = ax.figure.figure
        if (engine := figure.get_layout_engine()) is not None:
            add_fallback_fonts(ax)
            engine.execute(figure)
        self.width_points, height = _size_in_points(ax)
        self.points_per_time = self.width_points / (self.right - self.left)
        self.row_points = height / (len(self.loads) + self._due_rows)

    def _set_frame(self, ax: Axes) -> None:
        rows = len(self.loads)
        self.width_points, height = _size_in_points(ax)  # estimates, until the layout is settled
        self.points_per_time = self.width_points / (self.right - self.left)
        due = POINTS_PER_INCH * self.due.inches(self.left, self.right, self.width_points)
        due = min(due, height / 2)
        self.row_points = (height - due) / rows
        self._due_rows = due / self.row_points
        ax.set(xlim=(self.left, self.right), ylim=(rows - 0.5, -0.5 - self._due_rows))
        label_time(ax, self.instance, self.width_points)
        named = range(0, rows, int(np.ceil(10 / self.row_points)))
        short = short_names(self.instance.machine_names, LONGEST_NAME)
        names = {float(row): plain(short[self.machines[row]]) for row in named}
        names |= {-0.5 - self._due_rows / 2: "Due"} if due else {}
        ax.set_yticks(list(names), list(names.values()))
        ax.grid(axis="x", color=FAINT, linewidth=0.7)
        ax.set_axisbelow(True)
        summary = describe_makespan(self.schedule)
        if text_points(summary, 10) > self.width_points:
            summary = summary.replace(", expected", ",\nexpected")
        add_title(ax, self.instance.name, f"{self.finish.caption}\n{summary}")

    def _draw_setups(self, ax: Axes) -> None:
        """In a dark shade of its job, as a setup may end long before that arrives."""
        operations, starts, ends = self.setups()
        if len(operations):
            owner, starts, ends = self._working(self.rows[operations], starts, ends)
            rows, faces = self.rows[operations[owner]], self.colours[operations[owner]] ** 2
            shapes = boxes(starts, ends, *(rows + edge for edge in self.setup_band))
            add_shapes(ax, shapes, facecolor=0.75 * faces, linewidth=0, snap=False, gid="setups")
            self.key.append(Line2D([], [], color=SETUP, linewidth=4, label="setup, in job's shade"))

    def _draw_closed_hours(self, ax: Axes) -> None:
        shapes = [
            boxes(gaps[:, 0], gaps[:, 1], first - 0.5, last + 0.5)
            for first, last, gaps in self.hours.closed()
        ]
        if any(map(len, shapes)):
            style: dict[str, Any] = {"facecolor": CLOSED, "linewidth": 0, "snap": False}
            add_shapes(ax, np.concatenate(shapes), zorder=0.2, gid="closed", **style)
            self.key.append(Patch(label="closed", **style))
        if len(rows := np.flatnonzero(self.hours.too_fine)):
            style = {"facecolor": "none", "edgecolor": MUTED, "hatch": "..", "linewidth": 0}
            add_shapes(ax, boxes(self.left, self.right, rows - 0.5, rows + 0.5), zorder=2, **style)
            self.key.append(Patch(label="closes too often to show", **style))

    def _draw_machine_state(self, ax: Axes) -> None:
        since, until = (each[self.machines] for each in timetable_of(self.schedule).downtimes)
        until = until.clip(max=self.right)
        if len(rows := np.flatnonzero(until > since)):
            style: dict[str, Any] = {"facecolor": "none", "edgecolor": MUTED, "hatch": "////"}
            shapes = boxes(since[rows], until[rows], rows - 0.3, rows + 0.3)
            add_shapes(ax, shapes, linewidth=0, **style)
            self.key.append(Patch(label="machine not ready", linewidth=0, **style))

    def _draw_releases(self, ax: Axes) -> None:
        """Marks each job that is still to be released, above its first operation's row."""
        instance = self.instance
        is_first = self.operations == self.data.options.job_start[self.jobs]
        times = dense(self.data.details.release_times, instance.num_jobs)[self.jobs, 1]
        shown = is_first & (times > 0) & (times >= instance.now) & ~self.pinned
        if shown.any():
            marks = ax.scatter(
                times[shown],
                self.rows[shown] - 0.42,
                s=min(36, self.row_points),
                c=self.colours[shown],
                marker="v",
                edgecolors=INK,
                linewidths=0.6,
                zorder=5,
                label="job released",
                rasterized=shown.sum() > MOST_VECTOR_SHAPES,
            )
            self.key.append(marks)

    def _add_legend(self, ax: Axes) -> None:
        jobs = np.unique(self.jobs).tolist()
        jobs = jobs if len(jobs) <= MOST_JOBS_IN_LEGEND else []
        handles = [Patch(color=colour) for colour in self.job_colours[jobs]] + self.key
        names = short_names(self.instance.job_names, LONGEST_NAME)
        labels = [plain(names[job]) for job in jobs]
        labels += [str(key.get_label()) for key in self.key]
        widest = max(text_points(label, 8) for label in labels) + 28
        columns = max(1, int(1.15 * self.width_points / widest))
        columns = int(np.ceil(len(handles) / np.ceil(len(handles) / columns)))
        blanks = ["entry"] * len(handles)  # a legend would drop a name that starts with "_"
        legend = add_legend_below(ax, handles, blanks, ncols=columns, fontsize=8, lines=5.8)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)

    def step_name(self, shown: int) -> str:
        job, step = self.data.options.pair(self.operations[shown])
        return self.instance.operation_names[job][step]


def _size_in_points(ax: Axes) -> tuple[float, float]:
    points_per_dot = POINTS_PER_INCH / ax.figure.dpi
    return ax.bbox.width * points_per_dot, ax.bbox.height * points_per_dot


def _job_colours(count: int) -> Floats:
    """Colours that are light enough to carry dark text."""
    if count <= MOST_JOBS_IN_LEGEND:
        pairs = colormaps["tab20"](np.arange(20))[:, :3]
        colours = np.concatenate([0.4 + 0.6 * pairs[::2], 0.35 + 0.65 * pairs[1::2]])
        is_grey = np.ptp(colours, axis=1) == 0  # those go last, as they look like closed hours
        return np.concatenate([colours[~is_grey], colours[is_grey]])[:count]
    jobs = np.arange(count)
    shades = [jobs * GOLDEN_RATIO % 1, 0.22 + 0.1 * (jobs % 3), 0.96 - 0.09 * (jobs % 2)]
    return hsv_to_rgb(np.column_stack(shades))


def _has_setup(moments: Floats) -> NDArray[np.bool_]:
    """At the most likely times. It may be planned, under way or done."""
    return moments[:, 1, 1] > moments[:, 0, 1]
