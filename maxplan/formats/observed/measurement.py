"""What records say of a plan: where it cannot be kept, and where time is to spare."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

from maxplan.analysis.calibration.calibrate import Calibration
from maxplan.analysis.calibration.minimums import FEWEST_OBSERVATIONS, MeasuredStep
from maxplan.formats.loaded import Loaded
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import MINUTE

NOTICED = MINUTE // 2  # a smaller difference from the plan is not told


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Measurement(Loaded):
    """The import of records. `timetable` has the measured minimum times and disturbances."""

    presenter: ClassVar[str] = "imports.observed"

    calibration: Calibration

    @property
    def graph(self) -> EventGraph:
        return as_graph(self.timetable)

    def trains_at(self, step: MeasuredStep) -> int:
        """Returns how many of the timetable's trains take this run, or make this stop."""
        return self.calibration.trains.get((step.start, step.end), 0)

    @cached_property
    def judged(self) -> list[MeasuredStep]:
        """The timetable's runs and stops that were seen often enough."""
        return [
            step
            for step in self.calibration.measured
            if step.observations >= FEWEST_OBSERVATIONS and self.trains_at(step)
        ]

    @cached_property
    def cannot_be_kept(self) -> list[MeasuredStep]:
        """The runs and stops that usually take longer than planned, by the time that is lost in all."""
        return self._off_plan(sign=1)

    @cached_property
    def to_spare(self) -> list[MeasuredStep]:
        """Those that usually take less, by the time to spare in all."""
        return self._off_plan(sign=-1)

    def _off_plan(self, sign: Literal[1, -1]) -> list[MeasuredStep]:
        """Returns the steps that take longer than planned; with the sign -1, those that take less."""
        # A plan in whole minutes gives a stop's time to the run beside it, so the two must be off together too.
        together = Counter[tuple[str, str]]()
        for step in self.judged:
            together[step.start, step.end] += sign * (step.usual - step.planned)

        def difference(step: MeasuredStep) -> int:
            return min(sign * (step.usual - step.planned), together[step.start, step.end])

        # A stop with no planned length is meant to be short, not to take no time.
        steps = [step for step in self.judged if step.planned or step.usual > MINUTE]
        steps = [step for step in steps if difference(step) >= NOTICED]
        return sorted(steps, key=lambda step: -difference(step) * step.observations)
