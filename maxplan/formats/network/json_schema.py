"""The declared schema as a JSON Schema, for editors."""

from typing import Any

from maxplan import limits
from maxplan.formats import registry
from maxplan.formats.options import shown
from maxplan.formats.study.reader import KEYS as STUDY_KEYS
from maxplan.timetable import schema
from maxplan.timetable.changes import keys as change_keys
from maxplan.timetable.schema import Kind
from maxplan.timetable.study.fields import TABLES as STUDY_TABLES

_ABOUT_SOURCE = "Makes this a study: the timetable that is read afresh, and that the rest is laid over."
_NUMBER_WITH_UNIT = r"[0-9]*[.,]?[0-9]+\s*[A-Za-z]*"  # 7.5 or 90s
_SEVERAL_UNITS = r"([0-9]+\s*[A-Za-z]+\s*){2,3}"  # 1 min 47 s
_WITH_COLONS = r"[0-9]+(:[0-5][0-9]){1,2}(\.[0-9]+)?"  # 08:15
_TIME = f"({_NUMBER_WITH_UNIT}|{_SEVERAL_UNITS}|{_WITH_COLONS})$"
_UNSIGNED = {"type": ["number", "string"], "pattern": "^" + _TIME}
_SIGNED = {"type": ["number", "string"], "pattern": "^[+-]?" + _TIME}

_KINDS: dict[Kind, dict[str, Any]] = {
    # An editor's YAML reader takes names such as 010, NO or null for other types; maxplan does not.
    Kind.TEXT: {"type": ["string", "number", "boolean", "null"]},
    Kind.UNIT: {"enum": ["min", "s"]},
    Kind.DURATION: _UNSIGNED | {"minimum": 0},
    Kind.INTERVAL: _UNSIGNED | {"exclusiveMinimum": 0},
    Kind.OFFSET: _SIGNED,
    Kind.MOMENT: _SIGNED,
    Kind.COUNT: {"type": "integer", "minimum": 0},
    Kind.SKIP: {"type": "integer"},
    Kind.TOTAL: {"type": "integer", "minimum": 0},
    Kind.DATE: {"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"},
    Kind.PLACES: {"type": "integer", "minimum": 1, "maximum": limits.PLATFORMS},
    Kind.WEIGHT: {"type": "number", "minimum": 0},
    Kind.COORDINATE: {"type": "number"},
    Kind.FLAG: {"type": "boolean"},
    Kind.COLOUR: {"type": ["string", "number"], "pattern": "^#?[0-9A-Fa-f]{6}$"},
}


def json_schema() -> dict[str, Any]:
    """Returns the schema of a network file, which may be a study."""
    document = _row(schema.SETTINGS)
    document["properties"]["version"] |= {"const": schema.VERSION}
    document["properties"] |= {
        "assumptions": {
            "type": "array",
            "items": {"type": "string"},
            "description": "Notes shown in reports.",
        },
        "origin": _row(schema.ORIGIN),
        "defaults": _row(schema.DEFAULTS) | {"type": ["object", "null"]},
        **{name: _table(name, fields) for name, fields in schema.TABLES.items()},
        "changes": _changes(),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "maxplan network",
        "if": {"required": ["source"]},
        "then": _study(document["properties"]),
        "else": document,
        # So that an editor offers this key in a file that lacks it so far.
        "properties": {"source": {"description": _ABOUT_SOURCE}},
    }


def _study(of_network: dict[str, Any]) -> dict[str, Any]:
    """Returns the schema of a study, from the keys of other network files."""
    name = {"type": "string", "minLength": 1}
    files = {"anyOf": [name, {"type": "array", "items": name, "minItems": 1}]}
    keys = {
        "file": files | {"description": "Its path, from the study's folder; or a list of paths."},
        "format": {"enum": list(registry.NAMES), "description": "By default the content tells it."},
        "encoding": name | {"description": "That of the files which are not Unicode."},
        **_import_options(),
    }
    with_options = {"type": "object", "properties": keys, "required": ["file"], "additionalProperties": False}
    properties = {key: of_network[key] for key in STUDY_KEYS if key in of_network}
    properties |= {name: _table(name, fields) for name, fields in STUDY_TABLES.items()}
    properties["source"] = {"anyOf": [files, with_options], "description": _ABOUT_SOURCE}
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _import_options() -> dict[str, Any]:
    """Returns the schema of each option that any format has, under both of its spellings."""
    schemas: dict[str, Any] = {}
    for declared in (declared for each in registry.all_formats() for declared in shown(each.options)):
        value: dict[str, Any] = {"enum": list(declared.choices)} if declared.choices else _KINDS[Kind.TEXT]
        if declared.kind == "switch":
            value = _KINDS[Kind.FLAG]
        elif declared.kind == "list":
            value = {"type": [*_KINDS[Kind.TEXT]["type"], "array", "object"]}
        for key in (declared.key, declared.key.replace("_", "-")):
            schemas.setdefault(key, value | {"description": declared.help})
    return schemas


def _changes() -> dict[str, Any]:
    """Returns the schema of the rows of `changes`."""
    name = _KINDS[Kind.TEXT]
    call = {"anyOf": [_row(change_keys.CALL), {"type": "array", "items": name, "minItems": 3, "maxItems": 3}]}
    lists = dict.fromkeys(change_keys.STATION_PAIRS, {"items": name, "minItems": 2, "maxItems": 2})
    lists[change_keys.CALLS] = {"items": call, "minItems": 2}
    rows = [_row(fields) for fields in change_keys.CHANGES.values()]
    for row in rows:
        for key in lists.keys() & row["properties"].keys():
            row["properties"][key] |= {"type": "array", **lists[key]}
    about = "Everyday changes, made in their order."
    return {"type": ["array", "null"], "items": {"anyOf": rows}, "description": about}


def _row(fields: schema.Fields) -> dict[str, Any]:
    """Returns the schema of a mapping with these keys and no others."""
    return {
        "type": "object",
        "properties": {
            key: _KINDS[field.kind] | {"description": field.about} for key, field in fields.items()
        },
        "required": [key for key, field in fields.items() if field.required],
        "additionalProperties": False,
    }


def _table(name: str, fields: schema.Fields) -> dict[str, Any]:
    """Returns the schema of a table in any of its forms: a list, a file's name, or a mapping by id."""
    row = _row(fields)
    forms: list[dict[str, Any]] = [{"type": ["string", "null"], "description": "A CSV file beside this one."}]
    if name in schema.NAMED:
        details = row | {"type": ["object", "null"], "required": []}
        forms.append({"type": "object", "additionalProperties": details})
        row = {"anyOf": [row, _KINDS[Kind.TEXT]]}
    return {"anyOf": [{"type": "array", "items": row}, *forms]}
