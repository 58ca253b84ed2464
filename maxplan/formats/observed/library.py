"""What Python can ask of records: `maxplan.measure` and `maxplan.punctuality_against`."""

import datetime
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from maxplan.analysis.calibration.against import RecordComparison, compare_with_records
from maxplan.analysis.delay.punctuality import punctuality
from maxplan.errors import InputError
from maxplan.files.decoding import Reading
from maxplan.formats.observed.measurement import Measurement
from maxplan.formats.observed.options import RECORD_OPTIONS, records_of
from maxplan.formats.options import values_of
from maxplan.formats.reading import File, Notify, import_summary
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Span
from maxplan.timetable.timetable import Timetable

Length: TypeAlias = Fraction | float | str  # of time: a number, or text such as "90s"
Headings: TypeAlias = Mapping[str, str] | Sequence[str]  # {"station": "Halt"}, or ["station=Halt"]


def measure(
    records: File | Sequence[File],
    *,
    onto: Timetable | EventGraph | File | None = None,
    column: Headings = (),
    from_: datetime.date | str | None = None,
    until: datetime.date | str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    notify: Notify | None = None,
    **assumptions: object,
) -> Measurement:
    """Returns what records of real days say of a plan, as `maxplan import observed` does.

    Args:
        records: One CSV file or several, with a row for each train's stop on each day. They may be gzipped.
        onto: The timetable to put the measurements on. By default it is the records' usual day.
        column: The heading of each role whose column is not recognised, as in `{"station": "Halt"}`.
        from_: The first day of the records to take.
        until: The last one.
        timezone: Turns the records' times into those of this zone, such as "Europe/Zurich".
        encoding: As in `read`.
        notify: As in `read`.
        **assumptions: The options of an import for where the records say too little, such as `headway=2`.

    Returns:
        The `timetable` with its measured minimum times and disturbances; and the runs and stops that
        `cannot_be_kept` or have time `to_spare`.

    Raises:
        InputError: The records cannot be read, or none of the runs of `onto` is seen often enough.
    """
    summary = import_summary(
        _file_names(records),
        format="observed",
        encoding=encoding,
        notify=notify,
        progress=None,
        onto=onto,
        column=column,
        from_=from_,
        until=until,
        timezone=timezone,
        **assumptions,
    )
    assert isinstance(summary, Measurement)
    return summary


def punctuality_against(
    timetable: Timetable | EventGraph,
    records: File | Sequence[File],
    *,
    column: Headings = (),
    from_: datetime.date | str | None = None,
    until: datetime.date | str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    notify: Notify | None = None,
    mean_delay: Length | None = None,
    mean_share: float | None = None,
    tau: Length | None = None,
    runs: int | None = None,
    periods: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    threshold: Length | None = None,
    max_wait: Length | None = None,
    window: Span | None = None,
    overtake_after: Length | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RecordComparison:
    """Returns the predicted punctuality beside that of recorded days, as `maxplan punctuality --against` does.

    `records`, and the options up to `notify`, are as in `measure`. The others are as in `punctuality`.

    Returns:
        The `prediction`; the observed and the predicted share on time for the `whole` network, its `lines` and
        its `stations`; and the mean `line_errors` and `station_errors`. Its `plot` draws them.

    Raises:
        InputError: The records cannot be read, or none of their departures is from a station of the timetable.
    """
    graph = as_graph(timetable)
    given = {"column": column, "from_": from_, "until": until, "timezone": timezone}
    # The records are read first, so that a mistake in them does not wait for the simulation.
    recorded = records_of(
        _file_names(records),
        values_of(RECORD_OPTIONS, given, "records"),
        Reading(encoding, notify or warnings.warn),
    )
    prediction = punctuality(
        graph,
        mean_delay=mean_delay,
        mean_share=mean_share,
        tau=tau,
        runs=runs,
        periods=periods,
        warm_up=warm_up,
        seed=seed,
        threshold=threshold,
        max_wait=max_wait,
        window=window,
        overtake_after=overtake_after,
        progress=progress,
    )
    return compare_with_records(prediction, recorded)


def _file_names(records: File | Iterable[File]) -> list[str]:
    if isinstance(records, str | os.PathLike):
        return [os.fspath(records)]
    names = [os.fspath(file) for file in records] if isinstance(records, Iterable) else []
    if not names:
        raise InputError("`records` must be the name of a file, or a list of such names")
    return names
