"""Checking settings against their schema, and changing them with `--set`."""

import typing
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from mosim._common.document import Document, Place, parse_document
from mosim._common.errors import MosimError, did_you_mean

Schema = TypeVar("Schema", bound=BaseModel)


def split_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn `dotted.key=value` texts into values by dotted key."""
    values = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise MosimError(f"--set {assignment}: write it as dotted.key=value.")
        if text.lstrip().startswith(("[", "{", '"', "'")):
            document = parse_document(text, f"--set {key}")
            document.raise_problems()
            values[key.strip()] = document.data
        else:
            values[key.strip()] = _word(text)
    return values


def _word(text: str) -> Any:
    """A number, true, false or null; anything else is the text as typed, colons and all."""
    try:
        value = parse_document(text, "").data
    except MosimError:
        return text
    plain = isinstance(value, int | float) or text.strip().lower() in ("", "~", "null")
    return value if plain and "#" not in text else text


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn `dotted.key=value` texts into nested settings."""
    document = Document({}, "--set")
    apply_overrides(document, split_overrides(assignments))
    document.raise_problems()
    return dict(document.data)


def apply_overrides(document: Document, overrides: Mapping[str, Any]) -> None:
    """Set values by dotted key. An item of a list is reached by its position or its name."""
    for key, value in overrides.items():
        container, place = document.data, list[str | int]()
        parts = key.split(".")
        while parts:
            part: Any = parts.pop(0)
            if isinstance(container, list):
                position = _position(container, str(part))
                if position is None:
                    document.problems.append(f"--set {key}: the list has no item '{part}'.")
                    break
                if not str(part).isdigit():
                    parts.insert(0, str(part))
                    if isinstance(container[position], str):
                        container[position] = {part: {}}
                part = position
            elif parts and f"{part}.{parts[0]}" in container:  # A name with a dot in it.
                part = f"{part}.{parts.pop(0)}"
            place.append(part)
            if not parts:
                container[part] = value
                inside = [p for p in document.places if p[: len(place)] == tuple(place)]
                document.places.update(dict.fromkeys([*inside, tuple(place)], "--set"))
                break
            child = container[part] if isinstance(container, list) else container.get(part)
            if not isinstance(child, dict | list):
                child = container[part] = {}
                document.places[tuple(place)] = "--set"
            container = child


def _position(items: list[Any], part: str) -> int | None:
    if part.isdecimal():
        return int(part) if int(part) < len(items) else None
    for position, item in enumerate(items):
        if item == part or (isinstance(item, dict) and list(item) == [part]):
            return position
    return None


def validate(schema: type[Schema], data: object, origin: str) -> Schema:
    """The settings, or an error that lists everything wrong with them."""
    document = Document(data, origin)
    settings = check(schema, data, document)
    document.raise_problems()
    assert settings is not None
    return settings


def check(schema: type[Schema], data: object, document: Document, at: Place = ()) -> Schema | None:
    """The settings, or None after adding their problems to the document."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        seen: set[Place] = set()
        for problem in sorted(error.errors(), key=lambda each: -len(each["loc"])):
            place = _place_in(data, problem["loc"], missing=problem["type"] == "missing")
            # A value that fits no branch of a union fails once per branch.
            if not any(other[: len(place)] == place for other in seen):
                document.complain((*at, *place), _describe(schema, problem, place))
            seen.add(place)
        return None


def _place_in(data: Any, location: Sequence[str | int], missing: bool) -> Place:
    """Pydantic's location, less the names that it gives to the branches of unions."""
    place = []
    for depth, part in enumerate(location):
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, Mapping) and part in data):
            data = data[part]
            place.append(part)
        elif missing and depth == len(location) - 1:
            place.append(part)
    return tuple(place)


def _describe(schema: type[BaseModel], problem: Mapping[str, Any], place: Place) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"unknown key. {did_you_mean(str(place[-1]), _keys_at(schema, place[:-1]))}"
    if kind == "missing":
        return "this is required. Add it."
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    shown = repr(given)[:60]
    if kind == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{shown} is not allowed. {did_you_mean(str(given), choices)}"
    if kind.startswith("date"):
        return f"{shown} is not a day. Write it as YYYY-MM-DD."
    if kind in ("model_type", "dict_type"):
        return f"should be `key: value` pairs, not {shown}."
    return f"{problem['msg'].replace('Input should', 'should')}, not {shown}."


def _keys_at(annotation: Any, place: Place) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        if not place:
            return list(fields)
        inner = fields.get(str(place[0]))
        return _keys_at(inner.annotation, place[1:]) if inner else []
    rest = place[1:] if typing.get_origin(annotation) in (list, dict, tuple) else place
    return [key for branch in typing.get_args(annotation) for key in _keys_at(branch, rest)]
