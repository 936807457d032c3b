"""Due dates, in a row of their own above the machines."""

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fjspf._model.arrays import Floats, Indices
from fjspf._model.schedule.display import short_names
from fjspf._model.schedule.schedule import Schedule, timetable_of
from fjspf._plots.canvas import INK, MUTED, RED, plain
from fjspf._plots.fonts import text_points
from fjspf._plots.shapes import add_label

FONT_SIZE, LONGEST_NAME, MARK_POINTS = 7, 18, 6
MOST_NAMED = 40  # past this many jobs, each is a tick
LANE_INCHES = 0.14


class Place(NamedTuple):
    job: int  # among those with a due time
    time: float
    lane: int
    text: str
    side: int  # of the mark, on which the text goes


class DueRow:
    """The row lies above `y = -0.5`, and has the `shown` jobs. `row_of` goes by machine."""

    def __init__(self, schedule: Schedule, shown: Indices, row_of: Indices) -> None:
        timetable, data = timetable_of(schedule), timetable_of(schedule).data
        self.jobs = np.intersect1d(timetable.due_jobs, shown)
        self._names = short_names(data.names.jobs, LONGEST_NAME)
        self.times = np.array([data.details.due_times[job] for job in self.jobs], dtype=float)
        self._ends = timetable.completions[self.jobs].astype(float)
        self._late = timetable.lateness[self.jobs, 1] > 0
        self._last_rows = row_of[timetable.machines[data.options.job_start[self.jobs + 1] - 1]]
        self._named = len(self.jobs) <= MOST_NAMED

    def inches(self, left: float, right: float, width_points: float) -> float:
        """The height that it needs."""
        if not len(self.jobs):
            return 0
        places = self._places(left, right, width_points) if self._named else []
        return LANE_INCHES * (2 + max((place.lane for place in places), default=1))

    def draw(self, ax: Axes, height: float, width_points: float, colours: Floats) -> list[Artist]:
        """Returns its entries for the legend. `colours` go by job."""
        ax.axhline(-0.5, color=MUTED, linewidth=0.6)
        if self._named:
            return self._draw_named(ax, height, width_points, colours[self.jobs])
        return self._draw_ticks(ax, height)

    def mark_late_ends(self, ax: Axes, level: float) -> list[Artist]:
        """In the row of each late job's last operation, `level` below its centre."""
        if not (marked := self._late & (self._last_rows >= 0)).any():
            return []
        ends, rows = self._ends[marked], self._last_rows[marked] + level
        size, label = 26 if self._named else 12, "late job complete"
        return [ax.scatter(ends, rows, size, RED, marker="X", lw=0, zorder=5, label=label)]

    def _draw_ticks(self, ax: Axes, height: float) -> list[Artist]:
        key: list[Artist] = []
        left, right = ax.get_xlim()
        times = self.times.clip(left + (right - left) / 500, right - (right - left) / 500)
        for lane, late, colour, name in ((1, False, MUTED, "on time"), (2, True, RED, "late")):
            shown = times[self._late == late]
            levels = np.full(len(shown), -0.5 - height * lane / 3)
            label = f"due, {name}: {len(shown):,}"
            key.append(ax.scatter(shown, levels, 50, colour, marker="|", lw=0.9, label=label))
        return key

    def _draw_named(self, ax: Axes, height: float, width: float, colours: Floats) -> list[Artist]:
        left, right = ax.get_xlim()
        places, gap = self._places(left, right, width), MARK_POINTS * (right - left) / width
        lanes = 2 + max(place.lane for place in places)
        for job, time, lane, text, side in places:
            level, due = -0.5 - height * (lane + 1) / lanes, self.times[job]
            colour = RED if self._late[job] else INK
            marker = "D" if time == due else "<" if due < time else ">"
            ax.scatter(time, level, 24, [colours[job]], marker=marker, edgecolors=colour, zorder=5)
            align = "left" if side > 0 else "right"
            add_label(ax, time + side * gap, level, text, FONT_SIZE, ha=align, color=colour)
            if self._late[job]:
                under = level + 0.42 * height / lanes
                ax.hlines(under, time, self._ends[job], colors=RED, linewidth=0.9)
        key: list[Artist] = [Line2D([], [], color=INK, marker="D", mfc="w", ls="", label="due")]
        if self._late.any():
            key.append(Line2D([], [], color=RED, linewidth=0.9, label="time past due"))
        return key

    def _places(self, left: float, right: float, width_points: float) -> list[Place]:
        """Each job takes the first lane that has room. One due outside the view is at its edge."""
        point = (right - left) / width_points
        times = self.times.clip(left + MARK_POINTS * point, right - MARK_POINTS * point)
        places, taken = [], [-np.inf] * len(times)
        for job in self.times.argsort(kind="stable").tolist():
            text, time = plain(self._names[self.jobs[job]]), times[job]
            room = (text_points(text, FONT_SIZE) + 2 * MARK_POINTS) * point
            side = 1 if time + room <= right else -1
            first, last = sorted([time + side * room, time - side * MARK_POINTS * point])
            lane = next(lane for lane, end in enumerate(taken) if end <= first)
            taken[lane] = max(last, self._ends[job])
            places.append(Place(job, time, lane, text, side))
        return places
