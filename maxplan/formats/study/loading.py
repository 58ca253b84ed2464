"""Reading a study: its source, then what it lays over that, and last its changes."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, InputError, Problems, error_at
from maxplan.files.yaml_nodes import Mapping
from maxplan.formats import registry
from maxplan.formats.format import Format
from maxplan.formats.import_summary import ImportSummary
from maxplan.formats.loaded import Loaded
from maxplan.formats.source import Source, StudySource
from maxplan.formats.study.reader import StudyText, read_study
from maxplan.formats.study.source_entry import MistakeInStudy, SourceEntry
from maxplan.timetable import cells
from maxplan.timetable.network import Network, StudyLink
from maxplan.timetable.origin import ASSUMED_KINDS
from maxplan.timetable.repeats import is_folded
from maxplan.timetable.study.fields import Overlay
from maxplan.timetable.study.overlay import with_overlay
from maxplan.timetable.study.transfers import names_a_train
from maxplan.timetable.values import write_duration
from maxplan.timetable.whole_day import whole_day

if TYPE_CHECKING:
    from maxplan.timetable.changes.records import Change

Notify = Callable[[str], None]


def load_study(root: Mapping, study: Source, problems: Problems) -> Loaded:
    """Returns the timetable of the study with this top node."""
    text = read_study(root, study.name, study.folder, study.reading, "min", problems)
    changes = _read_changes(text, "min")
    entry = SourceEntry.of(
        text.root["source"], FileLine(study.name, text.root.line_of("source")), study.folder
    )
    source = _load_source(entry, text.overlay, study)
    if source.network.unit != "min":  # it was read first all the same, so that a slip is told at once
        text = read_study(root, study.name, study.folder, study.reading, source.network.unit, problems)
        changes = _read_changes(text, source.network.unit)
    notices = list(source.notices)
    if isinstance(source, ImportSummary) and source.imported.doubts:
        notices.append(
            "In a study, an option of the import goes under `source`, as in same: {Aach: Aach Hbf}."
        )
    network = _with_study(source.network, text.overlay, notices.append)
    network = _with_changes(network, changes, notices.append)
    tables = (text.overlay.stations, text.overlay.lines, text.overlay.sections, text.overlay.transfers)
    return Loaded(network, tuple(notices), other_files=tuple(table.file for table in tables))


def _load_source(entry: SourceEntry, overlay: Overlay, study: Source) -> Loaded:
    files = entry.files()
    studies = (*study.within_studies, os.path.realpath(study.folder / study.path.name))
    _refuse_circle(entry, files, studies)

    def options_for(format_name: str) -> dict[str, Any]:
        chosen = registry.format_named(format_name)
        return _steering_options(chosen, overlay) | entry.options(chosen)

    wanted = StudySource(
        files=files,
        format=entry.format(),
        encoding=entry.encoding() or study.reading.encoding,
        options_for=options_for,
        within_studies=studies,
    )
    try:
        loaded = study.load_source(wanted)
        loaded.problems.raise_any()
    except MistakeInStudy:
        raise
    except InputError as error:
        raise error_at(entry.place(), f"source: {error}") from None
    return loaded


def _refuse_circle(entry: SourceEntry, files: tuple[str, ...], studies: tuple[str, ...]) -> None:
    """Raises InputError if one of the files is among the studies that are being read."""
    place = entry.place("file")
    for file in files:
        if os.path.realpath(file) == studies[-1]:
            raise error_at(
                place, "the source is this study itself", "Name the timetable that it is laid over."
            )
        if os.path.realpath(file) in studies:
            circle = " → ".join(
                map(os.path.basename, (*studies[studies.index(os.path.realpath(file)) :], file))
            )
            raise error_at(place, f"these studies are each other's source: {circle}")
    if len(studies) > limits.STUDY_DEPTH:
        raise error_at(place, f"over the limit of {limits.STUDY_DEPTH} studies, each the source of the next")


def _steering_options(chosen: Format, overlay: Overlay) -> dict[str, Any]:
    """Returns the study's minimum times as options of the import, so that its guesses rest on them.

    A turnaround decides which trips share a vehicle. A link that was guessed with another would be a false alarm.
    """
    defaults = overlay.defaults
    names = [declared.name for declared in chosen.options]
    if "station_turnarounds" not in names:
        return {}
    stations = overlay.stations.take(np.flatnonzero(overlay.stations.given("turnaround")))
    turnarounds = [
        (name, write_duration(time, "min"))
        for name, time in zip(stations["id"], stations["turnaround"].tolist())
    ]
    kinds = [kind for kind in ASSUMED_KINDS if defaults.given(kind).any()]
    times = {kind: write_duration(int(defaults[kind][0]), "min") for kind in kinds}
    return {**times, "station_turnarounds": turnarounds}


def _with_study(source: Network, overlay: Overlay, notify: Notify) -> Network:
    """Returns the source with the overlay. If it is a folded day, that day gets the overlay too."""
    link = source.source
    is_as_imported = link is not None and not (source.study and source.study.has_changes)
    read_day = link.whole_day if link else None
    row = names_a_train(source, overlay.transfers) if is_folded(source) else None
    if row is not None:
        notify(
            f"{overlay.transfers.place(row)}: a transfer by train holds for that train alone, so the whole day "
            "is taken. To keep the period, name the two lines."
        )
        source = whole_day(source)
        read_day = None
    network = with_overlay(source, overlay, notify)._replace(as_read=None, change_log=None)
    if link is None or not is_as_imported:
        return network

    @cache
    def day_with_overlay() -> Network:
        assert read_day
        return with_overlay(read_day(), overlay, lambda notice: None)

    # The overlay moves no train, so for writing back and for the whole day it counts as a part of the source.
    plain = network._replace(source=None)
    return network._replace(source=replace(link, network=plain, whole_day=read_day and day_with_overlay))


def _read_changes(text: StudyText, unit: str) -> "list[Change]":
    if text.root.get("changes", "") in cells.NOTHING:
        return []
    from maxplan.timetable.changes import read_changes

    return read_changes(text.root["changes"], text.overlay.file, line=text.root.line_of("changes"), unit=unit)


def _with_changes(network: Network, changes: "list[Change]", notify: Notify) -> Network:
    """Returns the network with these changes, and with what it is to remember of them and of an earlier study's."""
    earlier = network.study or StudyLink(has_changes=False, first_train_change=None)
    if not changes:
        return network._replace(study=earlier)
    from maxplan.timetable.changes import apply_changes
    from maxplan.timetable.changes.records import Close, Slow

    to_trains = (change.where.place for change in changes if not isinstance(change, Slow | Close))
    study = StudyLink(
        has_changes=True, first_train_change=earlier.first_train_change or next(to_trains, None)
    )
    return apply_changes(network._replace(study=study), changes, notify)
