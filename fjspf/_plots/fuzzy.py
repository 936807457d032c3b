"""The literature's fuzzy Gantt chart: starts below each machine's line, and ends above it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fjspf._model.arrays import Floats, Integers
from fjspf._plots.canvas import INK, MUTED
from fjspf._plots.chart import Chart, add_label, add_shapes, polygons, text_points

HEIGHT = 0.28  # of a triangle, in rows
FONT_SIZE = 6.5
MOST_IN_ROW = 120  # more triangles than this are a blur, and slow to draw
MOST_FILLED_IN_ROW = 25


class FuzzyChart(Chart):
    row_inches = 0.75

    def _draw_work(self, ax: Axes) -> None:
        ax.hlines(range(len(self.loads)), self.left, self.right, colors=INK, linewidth=0.6)
        stride = -(-int(self.loads.max()) // MOST_IN_ROW)
        shown = np.flatnonzero((self.places % stride == 0) | self.is_last)
        for times, side, label in ((self.starts, 1, "start"), (self.ends, -1, "end")):
            self._draw_triangles(ax, shown, times, side)
            self._label_peaks(ax, shown, times, side)
            if stride > 1:
                label += f" (1 in {stride} drawn)"
            marker = "v" if side > 0 else "^"
            self.key.append(Line2D([], [], color=MUTED, marker=marker, linestyle="", label=label))
        if self.pinned.any():
            pins = (self.machines[self.pinned], self.starts[self.pinned, 1])
            ends = self.ends[self.pinned, 1]
            self.key.append(ax.hlines(*pins, ends, colors=MUTED, linewidth=3.5, label="started"))

    def _draw_triangles(self, ax: Axes, shown: Integers, times: Floats, side: int) -> None:
        rows, colours = self.machines[shown], self.colours[shown]
        triangles = polygons(list(times[shown].T), [rows, rows + side * HEIGHT, rows])
        if self.loads.max() <= MOST_FILLED_IN_ROW:
            faces = np.column_stack([colours, np.full(len(shown), 0.35)])
            add_shapes(ax, triangles, facecolor=faces, edgecolor=0.75 * colours, linewidth=0.9)
        else:
            add_shapes(ax, triangles, facecolor="none", edgecolor=0.8 * colours, linewidth=0.5)

    def _label_peaks(self, ax: Axes, shown: Integers, times: Floats, side: int) -> None:
        """Names the peaks from left to right, and skips a name that would touch the last one."""
        if self.row_points * (0.5 - HEIGHT) < FONT_SIZE:
            return
        taken = np.full(len(self.loads), -np.inf)
        for operation in shown[times[shown, 1].argsort(kind="stable")].tolist():
            job, step = self.names(operation)
            text = f"{job}.{step}" if step.isdigit() else step
            half = (text_points(text, FONT_SIZE) + 1) / self.points_per_time / 2
            x = min(max(times[operation, 1], self.left + half), self.right - half)
            row = self.machines[operation]
            if x - half >= taken[row]:
                taken[row] = x + half
                y = row + side * (HEIGHT + 0.5) / 2
                add_label(ax, x, y, text, FONT_SIZE, color=0.55 * self.colours[operation])
