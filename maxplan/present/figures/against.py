"""Predicted punctuality against the observed, by line and by station."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maxplan.analysis.calibration.against import ENOUGH, ComparedRow, RecordComparison
from maxplan.arrays import Floats
from maxplan.present.calibration.against import answer
from maxplan.present.figures.canvas import LegendEntry, add_legend, new_figure
from maxplan.present.figures.colours import BLUE, GREY
from maxplan.present.figures.labels import Labeller, LabelPlace, short_name

_MOST_NAMES = 6  # in a panel
_AROUND = ((5, 0), (-5, 0), (0, 5), (0, -5))


def draw(comparison: RecordComparison) -> Figure:
    """Returns two panels, with a point for each line and for each station."""
    figure = new_figure("Punctuality: predicted and observed", answer(comparison), 5.4)
    left, right = figure.subplots(1, 2)
    lines = _rows_to_draw(comparison.lines)
    stations = _rows_to_draw(comparison.stations)
    legend = _draw_panel(left, "Lines", lines)
    _draw_panel(right, "Stations", stations)
    add_legend(figure, legend)
    _name_largest_errors(left, lines, {})
    _name_largest_errors(right, stations, comparison.prediction.graph.station_names)
    return figure


def _rows_to_draw(rows: list[ComparedRow]) -> list[ComparedRow]:
    """Returns the rows that have a prediction: only those with enough departures, if there are any."""
    predicted = [row for row in rows if row.predicted is not None]
    return [row for row in predicted if row.departures >= ENOUGH] or predicted


def _percentages(shares: list[float | None]) -> Floats:
    """Returns the shares in percent, with NaN for None."""
    percentages: Floats = 100 * np.array(shares, dtype=float)
    return percentages


def _draw_panel(axes: Axes, title: str, rows: list[ComparedRow]) -> list[LegendEntry]:
    """Draws a point for each row, and returns the legend's entries."""
    observed = _percentages([row.observed.on_time for row in rows])
    predicted = _percentages([row.predicted for row in rows])
    earlier = _percentages([row.earlier for row in rows])
    lowest = np.nanmin([observed, predicted, earlier], initial=95)
    start = 5 * (lowest // 5) - 1
    (diagonal,) = axes.plot([start, 100], [start, 100], color=GREY, linewidth=0.8)
    (crosses,) = axes.plot(observed, earlier, "x", color=GREY, markersize=4)
    (dots,) = axes.plot(observed, predicted, "o", color=BLUE, markersize=4.5, alpha=0.75)
    axes.set(
        title=title,
        xlabel="Observed on time (%)",
        ylabel="Predicted (%)",
        xlim=(start, 101),
        ylim=(start, 101),
    )
    return [
        LegendEntry(dots, "The model"),
        LegendEntry(crosses, "Repeating the earlier days"),
        LegendEntry(diagonal, "Exactly right"),
    ]


def _name_largest_errors(axes: Axes, rows: list[ComparedRow], names_by_id: Mapping[str, str]) -> None:
    """Names the points that are furthest from the diagonal."""
    observed = _percentages([row.observed.on_time for row in rows])
    predicted = _percentages([row.predicted for row in rows])
    labeller = Labeller(axes)
    for at in np.argsort(-abs(observed - predicted))[:_MOST_NAMES]:
        name = names_by_id.get(rows[at].name, rows[at].name)
        point = np.array([observed[at], predicted[at]])
        labeller.put(short_name(name, 22), [LabelPlace(point, offset) for offset in _AROUND], size=7)
