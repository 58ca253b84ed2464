"""Exact analysis of periodic railway timetables with max-plus algebra.

The names here are the public interface. Each is imported on first use, so that starting is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maxplan.analysis.compare.diff import diff as diff
    from maxplan.analysis.cycle.critical import cycle_time as cycle_time
    from maxplan.analysis.cycle.eigen import eigen as eigen
    from maxplan.analysis.cycle.model import model as model
    from maxplan.analysis.delay.free_run import free_run as free_run
    from maxplan.analysis.delay.hotspots import hotspots as hotspots
    from maxplan.analysis.delay.punctuality import punctuality as punctuality
    from maxplan.analysis.delay.recovery import recovery as recovery
    from maxplan.analysis.delay.simulate import simulate_delay as simulate_delay
    from maxplan.analysis.design.reorder import reorder as reorder
    from maxplan.analysis.improve.improve import improve as improve
    from maxplan.analysis.timetable.schedule import schedule as schedule
    from maxplan.analysis.timetable.stability import stability as stability
    from maxplan.errors import InfeasibleError as InfeasibleError
    from maxplan.errors import InputError as InputError
    from maxplan.errors import MaxplanError as MaxplanError
    from maxplan.formats.observed.library import measure as measure
    from maxplan.formats.observed.library import punctuality_against as punctuality_against
    from maxplan.formats.reading import import_summary as import_summary
    from maxplan.formats.reading import load as load
    from maxplan.formats.reading import load_brief as load_brief
    from maxplan.formats.reading import read as read
    from maxplan.formats.writing import write as write
    from maxplan.graph.direct import from_arrays as from_arrays
    from maxplan.graph.direct import from_matrix as from_matrix
    from maxplan.graph.first_order import first_order as first_order
    from maxplan.graph.graph import EventGraph as EventGraph
    from maxplan.graph.picking import departure as departure
    from maxplan.graph.what_if import changed as changed
    from maxplan.present.figures.plot import plot as plot
    from maxplan.present.report.writing import report as report
    from maxplan.timetable.timetable import Timetable as Timetable

__version__ = "0.1.0"

_HOMES = {
    "EventGraph": "graph.graph",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "MaxplanError": "errors",
    "cycle_time": "analysis.cycle.critical",
    "changed": "graph.what_if",
    "diff": "analysis.compare.diff",
    "departure": "graph.picking",
    "eigen": "analysis.cycle.eigen",
    "first_order": "graph.first_order",
    "free_run": "analysis.delay.free_run",
    "from_arrays": "graph.direct",
    "from_matrix": "graph.direct",
    "hotspots": "analysis.delay.hotspots",
    "improve": "analysis.improve.improve",
    "Timetable": "timetable.timetable",
    "write": "formats.writing",
    "model": "analysis.cycle.model",
    "read": "formats.reading",
    "import_summary": "formats.reading",
    "plot": "present.figures.plot",
    "report": "present.report.writing",
    "load": "formats.reading",
    "load_brief": "formats.reading",
    "measure": "formats.observed.library",
    "punctuality_against": "formats.observed.library",
    "punctuality": "analysis.delay.punctuality",
    "recovery": "analysis.delay.recovery",
    "reorder": "analysis.design.reorder",
    "schedule": "analysis.timetable.schedule",
    "simulate_delay": "analysis.delay.simulate",
    "stability": "analysis.timetable.stability",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'maxplan' has no attribute {name!r}")
        return getattr(import_module(f"maxplan.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
