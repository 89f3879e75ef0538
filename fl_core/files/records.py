"""Turns JSON into the model's dataclasses and back, led by their annotations. Errors name the place."""

import dataclasses
import functools
import json
import types
import typing
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.model.parts import Flow

FORMAT = 1
_FLOW_KEYS = {"source": "from", "target": "to", "source_point": "from_point", "target_point": "to_point"}
_WANTED = {float: "a number", int: "a whole number", str: "text", bool: "true or false"}


def parse_json(text: str) -> Any:
    """The JSON value in `text`. A key that is given twice is an error, not a silent choice."""
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}."
        ) from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply: this is not a problem or layout file.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number with too many digits: shorten it.") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"The key {key!r} is given twice in the entry {dict(pairs)!s:.80}: remove one.")
        record[key] = value
    return record


def versioned(data: Any, kind: str) -> dict[str, Any]:
    """The top-level object without its format number, if this version can read that format."""
    if not isinstance(data, dict):
        raise InputError(
            f'A {kind} file holds one JSON object, such as {{"format": 1, "departments": [...]}}.'
        )
    version = data.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"This {kind} has format {version}, newer than {FORMAT}: upgrade facility-layout to open it."
        )
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"The {kind}'s 'format' is {version!r:.40}: write {FORMAT}.")
    return {key: value for key, value in data.items() if key != "format"}


@functools.cache
def _fields(kind: type) -> dict[str, tuple[dataclasses.Field[Any], Any]]:
    """Each JSON key's field and annotation."""
    hints = typing.get_type_hints(kind)
    keys = _FLOW_KEYS if kind is Flow else {}
    return {keys.get(f.name, f.name): (f, hints[f.name]) for f in dataclasses.fields(kind)}


def from_json(kind: Any, value: Any, place: str) -> Any:
    """`value` as the annotation `kind` describes it."""
    if kind in _WANTED:
        return _scalar(kind, value, place)
    if isinstance(kind, types.UnionType):
        return None if value is None else from_json(typing.get_args(kind)[0], value, place)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return _record(kind, value, place)
    items = typing.get_args(kind)
    repeated = items[-1] is Ellipsis
    if not isinstance(value, list | tuple) or not (repeated or len(value) == len(items)):
        raise InputError(
            f"{place} is {value!r:.60}: give a list{'' if repeated else ' of two numbers'}, in [ ]."
        )
    return tuple(from_json(items[0], item, f"{place}, entry {k}") for k, item in enumerate(value, 1))


def _scalar(kind: type, value: Any, place: str) -> Any:
    if type(value) is kind or (kind is float and isinstance(value, int | float) and type(value) is not bool):
        return value
    if kind is str and type(value) is int:
        return str(value)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    raise InputError(f"{place} is {value!r:.60}: give {_WANTED[kind]}.")


def _record(kind: type, value: Any, place: str) -> Any:
    if not isinstance(value, dict):
        raise InputError(f"{place} is {value!r:.60}: give an object, in {{ }}.")
    if "name" in value and ", entry " in place:
        place = f"{place} ({value['name']!s:.40})"
    fields = _fields(kind)
    arguments = {}
    for key, item in value.items():
        if key not in fields:
            raise InputError(f"{place} has an unknown key {key!r:.60}. {suggest(str(key), fields)}")
        arguments[fields[key][0].name] = from_json(fields[key][1], item, f"{place}: {key}")
    for key, (field, _) in fields.items():
        if field.name not in arguments and field.default is dataclasses.MISSING:
            raise InputError(f"{place} lacks {key!r}: add it.")
    return kind(**arguments)


def to_json(value: Any) -> Any:
    """Plain lists and dicts, without the fields that have their default value."""
    if isinstance(value, tuple | list):
        return [to_json(item) for item in value]
    if hasattr(value, "__dataclass_fields__"):
        items = (
            (key, field, getattr(value, field.name)) for key, (field, _) in _fields(value.__class__).items()
        )
        return {key: to_json(item) for key, field, item in items if item != field.default}
    return value.item() if hasattr(value, "item") else value


def dump_json(data: dict[str, Any]) -> str:
    """JSON text with one line for each entry of a list, which is easy to read and to edit."""
    dumps = functools.partial(json.dumps, ensure_ascii=False, allow_nan=False)
    lines = []
    for key, value in data.items():
        if isinstance(value, list) and value:
            lines.append(f" {dumps(key)}: [\n" + ",\n".join(f"  {dumps(item)}" for item in value) + "\n ]")
        else:
            lines.append(f" {dumps(key)}: {dumps(value)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
