"""Checks a table against the schema, and words what pydantic finds in the engine's own voice."""

from collections.abc import Iterable
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem, nearest, suggest
from lcc_engine.formula.names import Path, join_name

Schema = TypeVar("Schema", bound=BaseModel)

_WANTED = {
    "string_type": ("text", "Put it in quotes."),
    "bool_type": ("true or false", "Write true or false, without quotes."),
    "int_type": ("a whole number", "Write it without quotes or a decimal point."),
    "float_type": ("a plain number", "Write it without quotes or a unit."),
    "list_type": ("a list", "Put it in square brackets: [...]."),
    "dict_type": ("a table", "Write it as { key = value, ... }, or under its own [heading]."),
    "model_type": ("a table", "Write it as { key = value, ... }, or under its own [heading]."),
}


def validated(schema: type[Schema], entry: Entry, path: Path, problems: list[Problem]) -> Schema:
    """The table as a schema model. Faulty keys are reported and dropped, so that checking can go on."""
    while True:
        try:
            return schema.model_validate(entry.plain())
        except ValidationError as error:
            faults: dict[tuple[str, ...], Problem] = {}
            for detail in error.errors(include_url=False, include_input=False):
                keys, culprit = _trace(entry, detail["loc"])
                if keys not in faults:
                    faults[keys] = _problem(schema, detail, culprit, path, keys)
            problems.extend(faults.values())
            if () in faults:
                return schema.model_validate({})
            for keys in faults:
                _drop(entry, keys)


def validated_members(
    schema: type[Schema], entry: Entry, path: Path, problems: list[Problem]
) -> list[tuple[Entry, Schema]]:
    """The sound tables of a list."""
    sound = []
    for number, member in enumerate(entry.elements, 1):
        try:
            sound.append((member, schema.model_validate(member.plain())))
        except ValidationError as error:
            for detail in error.errors(include_url=False, include_input=False):
                keys, culprit = _trace(member, detail["loc"])
                problems.append(_problem(schema, detail, culprit, (*path, str(number)), keys))
    return sound


def _trace(entry: Entry, location: Iterable[str | int]) -> tuple[tuple[str, ...], Entry]:
    keys: list[str] = []
    for key in location:
        if not isinstance(key, str) or key not in entry.table:
            break
        keys.append(key)
        entry = entry.table[key]
    return tuple(keys), entry


def _drop(entry: Entry, keys: tuple[str, ...]) -> None:
    if parent := entry.get(*keys[:-1]):
        parent.table.pop(keys[-1], None)


def _problem(
    schema: type[BaseModel], detail: ErrorDetails, entry: Entry, path: Path, keys: Path
) -> Problem:
    name = join_name((*path, *keys))
    if detail["type"] == "extra_forbidden":
        return entry.problem(f"{name} is not a known key", _key_remedy(schema, keys))
    if detail["type"] == "missing":
        return entry.problem(
            f"{name} has no {detail['loc'][-1]}", f"Give it: {', '.join(_keys(schema))}."
        )
    if detail["type"] == "literal_error":
        choices = detail["ctx"]["expected"].replace("'", '"')
        match = (
            nearest(str(entry.content), choices.split('"')[1::2])
            if isinstance(entry.content, str)
            else None
        )
        return entry.problem(
            f"{name} must be {choices}",
            f'Did you mean "{match}"?' if match else f"Write {choices}.",
        )
    if detail["type"] in _WANTED:
        wanted, remedy = _WANTED[detail["type"]]
        subject = (
            f"each member of {name}"
            if isinstance(detail["loc"][-1:] and detail["loc"][-1], int)
            else name
        )
        return entry.problem(f"{subject} must be {wanted}", remedy)
    return entry.problem(
        f"{name} {detail['msg'].removeprefix('Input ').replace('should', 'must')}",
        "Correct the value.",
    )


def schema_at(schema: type[BaseModel], keys: Path) -> type[BaseModel] | None:
    """The schema of the table that `keys` lead to."""
    remaining = list(keys)
    while remaining:
        field = schema.model_fields.get(remaining.pop(0))
        members = get_args(field.annotation) if field else ()
        inner = next(
            (each for each in members if isinstance(each, type) and issubclass(each, BaseModel)),
            None,
        )
        if inner is None or (members[0] is str and not remaining):
            return None
        if members[0] is str:
            remaining.pop(0)
        schema = inner
    return schema


def _keys(schema: type[BaseModel]) -> list[str]:
    return [field.alias or key for key, field in schema.model_fields.items()]


def _key_remedy(schema: type[BaseModel], keys: Path) -> str:
    known = _keys(schema_at(schema, keys[:-1]) or schema)
    for section in schema.model_fields:
        home = schema_at(schema, (section,))
        if home and keys[-1] in home.model_fields and keys[-1] not in ("label", "source", "price"):
            return f"It belongs under [{section}]."
    if len(keys) > 1 and keys[-1] in ("title", "format", "extends"):
        return "It belongs at the top of the file, before any [heading]."
    if len(keys) == 3 and keys[0] == "alternatives":
        return suggest(keys[-1], known, f"For an input, write inputs.{keys[-1]} = ...")
    return suggest(keys[-1], known)
