"""Exact analysis of periodic railway timetables with max-plus algebra.

The names here are the public interface. Each is imported on first use, so that starting is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maxplan.analysis.calibration.against import RecordComparison as RecordComparison
    from maxplan.analysis.compare.diff import Diff as Diff
    from maxplan.analysis.compare.diff import diff as diff
    from maxplan.analysis.cycle.critical import cycle_time as cycle_time
    from maxplan.analysis.cycle.eigen import Eigen as Eigen
    from maxplan.analysis.cycle.eigen import eigen as eigen
    from maxplan.analysis.cycle.model import Model as Model
    from maxplan.analysis.cycle.model import model as model
    from maxplan.analysis.delay.free_run import FreeRun as FreeRun
    from maxplan.analysis.delay.free_run import free_run as free_run
    from maxplan.analysis.delay.hotspots import Hotspots as Hotspots
    from maxplan.analysis.delay.hotspots import hotspots as hotspots
    from maxplan.analysis.delay.punctuality import Punctuality as Punctuality
    from maxplan.analysis.delay.punctuality import punctuality as punctuality
    from maxplan.analysis.delay.recovery import Recovery as Recovery
    from maxplan.analysis.delay.recovery import recovery as recovery
    from maxplan.analysis.delay.simulate import Simulation as Simulation
    from maxplan.analysis.delay.simulate import simulate_delay as simulate_delay
    from maxplan.analysis.design.reorder import reorder as reorder
    from maxplan.analysis.design.result import Design as Design
    from maxplan.analysis.improve.improve import improve as improve
    from maxplan.analysis.improve.improvement import Improvement as Improvement
    from maxplan.analysis.improve.shifting import Shifting as Shifting
    from maxplan.analysis.timetable.schedule import Schedule as Schedule
    from maxplan.analysis.timetable.schedule import schedule as schedule
    from maxplan.analysis.timetable.stability import Stability as Stability
    from maxplan.analysis.timetable.stability import stability as stability
    from maxplan.errors import InfeasibleError as InfeasibleError
    from maxplan.errors import InputError as InputError
    from maxplan.errors import MaxplanError as MaxplanError
    from maxplan.formats.observed.library import measure as measure
    from maxplan.formats.observed.library import punctuality_against as punctuality_against
    from maxplan.formats.observed.measurement import Measurement as Measurement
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
    from maxplan.result import Result as Result
    from maxplan.timetable.timetable import Timetable as Timetable
    from maxplan.timetable.train import Call as Call
    from maxplan.timetable.train import Train as Train

__version__ = "0.1.0"

# The same names again, with the module of each. A test holds the two lists equal.
_HOMES = {
    "RecordComparison": "analysis.calibration.against",
    "Diff": "analysis.compare.diff",
    "diff": "analysis.compare.diff",
    "cycle_time": "analysis.cycle.critical",
    "Eigen": "analysis.cycle.eigen",
    "eigen": "analysis.cycle.eigen",
    "Model": "analysis.cycle.model",
    "model": "analysis.cycle.model",
    "FreeRun": "analysis.delay.free_run",
    "free_run": "analysis.delay.free_run",
    "Hotspots": "analysis.delay.hotspots",
    "hotspots": "analysis.delay.hotspots",
    "Punctuality": "analysis.delay.punctuality",
    "punctuality": "analysis.delay.punctuality",
    "Recovery": "analysis.delay.recovery",
    "recovery": "analysis.delay.recovery",
    "Simulation": "analysis.delay.simulate",
    "simulate_delay": "analysis.delay.simulate",
    "reorder": "analysis.design.reorder",
    "Design": "analysis.design.result",
    "improve": "analysis.improve.improve",
    "Improvement": "analysis.improve.improvement",
    "Shifting": "analysis.improve.shifting",
    "Schedule": "analysis.timetable.schedule",
    "schedule": "analysis.timetable.schedule",
    "Stability": "analysis.timetable.stability",
    "stability": "analysis.timetable.stability",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "MaxplanError": "errors",
    "measure": "formats.observed.library",
    "punctuality_against": "formats.observed.library",
    "Measurement": "formats.observed.measurement",
    "import_summary": "formats.reading",
    "load": "formats.reading",
    "load_brief": "formats.reading",
    "read": "formats.reading",
    "write": "formats.writing",
    "from_arrays": "graph.direct",
    "from_matrix": "graph.direct",
    "first_order": "graph.first_order",
    "EventGraph": "graph.graph",
    "departure": "graph.picking",
    "changed": "graph.what_if",
    "plot": "present.figures.plot",
    "report": "present.report.writing",
    "Result": "result",
    "Timetable": "timetable.timetable",
    "Call": "timetable.train",
    "Train": "timetable.train",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'maxplan' has no attribute {name!r}")
        return getattr(import_module(f"maxplan.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
