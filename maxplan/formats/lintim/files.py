"""Which files make a data set."""

import posixpath
from typing import NamedTuple

from maxplan.errors import InputError, command, error_at
from maxplan.files.bundle import Bundle
from maxplan.formats.lintim.settings import Settings


class _FileKind(NamedTuple):
    names: tuple[str, ...]  # in LinTim's layout, and in TimPassLib's
    setting: str  # that may name another file


_EVENTS = _FileKind(("Events-periodic.giv", "Events.csv"), "default_events_periodic_file")
_ACTIVITIES = _FileKind(("Activities-periodic.giv", "Activities.csv"), "default_activities_periodic_file")
_TIMETABLE = _FileKind(("Timetable-periodic.tim", "Timetable.csv"), "default_timetable_periodic_file")
_STOPS = _FileKind(("Stop.giv",), "default_stops_file")
_LINES = _FileKind(("Line-Concept.lin",), "default_lines_file")


class DataFiles(NamedTuple):
    """Names within the bundle; None for a file that it lacks."""

    events: str
    activities: str
    timetable: str | None
    stops: str | None
    lines: str | None


def is_lintim(bundle: Bundle) -> bool:
    return bundle.has("Config.cnf", *_EVENTS.names, *_ACTIVITIES.names)


def find_config(bundle: Bundle) -> str:
    """Returns the name of the file with the settings."""
    config = bundle.find("Config.cnf", "Config.csv")
    if not config:
        raise InputError(
            f"{bundle.path}: there is no Config.cnf or Config.csv. Name the folder of the whole data set."
        )
    return config


def find_files(bundle: Bundle, config: str, settings: Settings, *, needs_timetable: bool) -> DataFiles:
    """Returns the files that the settings name, or else those with the usual names."""

    def optional_file(kind: _FileKind) -> str | None:
        return _named_file(bundle, config, settings, kind) or bundle.find(*kind.names) or None

    def required_file(kind: _FileKind, hint: str = "") -> str:
        """Returns the file's name. A setting with an unusual name is never passed over for the usual one."""
        if name := _named_file(bundle, config, settings, kind):
            return name
        setting = settings.get(kind.setting)
        if setting and posixpath.basename(setting.text) not in kind.names:
            raise error_at(setting.place, f"{kind.setting}: there is no file {setting.text}")
        if name := bundle.find(*kind.names):
            return name
        names = " or ".join(kind.names)
        raise InputError(f"{bundle.path}: there is no {names}. Name the folder of the whole data set.{hint}")

    whole = command("import lintim --whole", "read(path, whole=True)")
    brief_hint = f"\n  If it has no timetable yet, {whole} makes a brief of it."
    return DataFiles(
        events=required_file(_EVENTS),
        activities=required_file(_ACTIVITIES),
        timetable=required_file(_TIMETABLE, brief_hint) if needs_timetable else optional_file(_TIMETABLE),
        stops=optional_file(_STOPS),
        lines=optional_file(_LINES),
    )


def _named_file(bundle: Bundle, config: str, settings: Settings, kind: _FileKind) -> str | None:
    """Returns the file that the settings name, if it is there. Its path starts above their folder, or in it."""
    if kind.setting not in settings:
        return None
    config_folder = posixpath.dirname(config)
    for folder in (posixpath.dirname(config_folder), config_folder):
        path = posixpath.normpath(posixpath.join(folder, settings[kind.setting].text))
        if path in bundle.names:
            return path
    return None
