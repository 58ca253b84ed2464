"""Predicted punctuality against the observed, by line and by station."""

import numpy as np
from matplotlib.figure import Figure

from maxplan.analysis.calibration.against import ENOUGH, RecordComparison
from maxplan.present.calibration.against import answer
from maxplan.present.figures.canvas import BLUE, GREY, Labeller, add_legend, label, new_figure

_NAMED = 6  # the largest errors


def draw(comparison: RecordComparison) -> Figure:
    figure, names = (
        new_figure("Punctuality: predicted and observed", answer(comparison), 5.4),
        comparison.prediction.graph.station_names,
    )
    panels = list(
        zip(
            figure.subplots(1, 2),
            ("Lines", "Stations"),
            (comparison.lines, comparison.stations),
        )
    )
    marked = []
    for axes, title, every in panels:
        known = [row for row in every if row.predicted is not None]
        rows = [row for row in known if row.departures >= ENOUGH] or known
        points = 100 * np.array(
            [(row.observed.on_time, row.predicted, row.earlier) for row in rows], dtype=float
        ).reshape(-1, 3)
        low = 5 * (np.nanmin(points, initial=95) // 5) - 1
        (diagonal,) = axes.plot([low, 100], [low, 100], color=GREY, linewidth=0.8)
        (earlier,) = axes.plot(points[:, 0], points[:, 2], "x", color=GREY, markersize=4)
        (model,) = axes.plot(points[:, 0], points[:, 1], "o", color=BLUE, markersize=4.5, alpha=0.75)
        axes.set(
            title=title,
            xlabel="Observed on time (%)",
            ylabel="Predicted (%)",
            xlim=(low, 101),
            ylim=(low, 101),
        )
        marked.append(
            [(rows[at].name, points[at, :2]) for at in np.argsort(-abs(points[:, 0] - points[:, 1]))[:_NAMED]]
        )
    add_legend(
        figure, [(model, "The model"), (earlier, "Repeating the earlier days"), (diagonal, "Exactly right")]
    )
    for (axes, title, _), worst in zip(panels, marked):
        labeller = Labeller(axes)
        for name, point in worst:
            text = label(names.get(name, name) if title == "Stations" else name, 22)
            labeller.put(text, [(point, offset) for offset in ((5, 0), (-5, 0), (0, 5), (0, -5))], fontsize=7)
    return figure
