"""Checks a table against the schema, and words what pydantic finds in the engine's own voice."""

from collections.abc import Iterable
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem, nearest, suggest
from lcc_engine.formula.names import Path, join_name

Schema = TypeVar("Schema", bound=BaseModel)

# For each of pydantic's errors of type: what was wanted, and the remedy.
_WANTED = {
    "string_type": ("text", "Put it in quotes."),
    "bool_type": ("true or false", "Write true or false, without quotes."),
    "int_type": ("a whole number", "Write it without quotes or a decimal point."),
    "float_type": ("a plain number", "Write it without quotes or a unit."),
    "list_type": ("a list", "Put it in square brackets: [...]."),
    "dict_type": ("a table", "Write it as { key = value, ... }, or under its own [heading]."),
    "model_type": ("a table", "Write it as { key = value, ... }, or under its own [heading]."),
}
# These keys are at home in too many places for a message to name one.
_COMMON_KEYS = ("label", "source", "price")
_TOP_LEVEL_KEYS = ("title", "format", "extends")


def validated(schema: type[Schema], entry: Entry, path: Path, problems: list[Problem]) -> Schema:
    """A table as a model of its schema.

    Faulty keys are added to `problems` and dropped from the entry, so that checking can go on.

    Args:
        schema: The keys that the table may have.
        entry: The table.
        path: The name by which messages call it.
        problems: The faults found so far.
    """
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
    """The sound tables of a list, each with its model. The faults of the rest go to `problems`."""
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
    """The keys of one of pydantic's locations as far as they exist, and the entry they lead to."""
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
    """One of pydantic's errors, as a problem at the entry under `keys` in the table at `path`."""
    name = join_name((*path, *keys))
    kind = detail["type"]
    location = detail["loc"]
    if kind == "extra_forbidden":
        return entry.problem(f"{name} is not a known key", _unknown_key_remedy(schema, keys))
    if kind == "missing":
        remedy = f"Give it: {', '.join(_key_names(schema))}."
        return entry.problem(f"{name} has no {location[-1]}", remedy)
    if kind == "literal_error":
        choices = detail["ctx"]["expected"].replace("'", '"')
        return entry.problem(f"{name} must be {choices}", _choice_remedy(entry.content, choices))
    if kind in _WANTED:
        wanted, remedy = _WANTED[kind]
        is_in_list = bool(location) and isinstance(location[-1], int)
        subject = f"each member of {name}" if is_in_list else name
        return entry.problem(f"{subject} must be {wanted}", remedy)
    rule = detail["msg"].removeprefix("Input ").replace("should", "must")
    return entry.problem(f"{name} {rule}", "Correct the value.")


def _choice_remedy(written: object, choices: str) -> str:
    """The remedy for a value that is none of the choices, which come as `"a", "b" or "c"`."""
    words = choices.split('"')[1::2]
    if isinstance(written, str) and (match := nearest(written, words)):
        return f'Did you mean "{match}"?'
    return f"Write {choices}."


def schema_at(schema: type[BaseModel], keys: Path) -> type[BaseModel] | None:
    """The schema of the table that `keys` lead to, if it has one."""
    remaining = list(keys)
    while remaining:
        field = schema.model_fields.get(remaining.pop(0))
        if field is None:
            return None
        # A field that holds tables is either `Schema | None` or `dict[str, Schema]`.
        arguments = get_args(field.annotation)
        inner = next(filter(_is_schema, arguments), None)
        if inner is None:
            return None
        if arguments[0] is str:
            if not remaining:
                return None
            remaining.pop(0)  # the user's own name for one of the tables
        schema = inner
    return schema


def _is_schema(annotation: object) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _key_names(schema: type[BaseModel]) -> list[str]:
    """The keys of a schema as a case spells them."""
    return [field.alias or key for key, field in schema.model_fields.items()]


def _unknown_key_remedy(schema: type[BaseModel], keys: Path) -> str:
    """Where an unknown key belongs, or else the known key that is nearest to it."""
    key = keys[-1]
    for section in schema.model_fields:
        home = schema_at(schema, (section,))
        if home and key in home.model_fields and key not in _COMMON_KEYS:
            return f"It belongs under [{section}]."
    if len(keys) > 1 and key in _TOP_LEVEL_KEYS:
        return "It belongs at the top of the file, before any [heading]."
    known = _key_names(schema_at(schema, keys[:-1]) or schema)
    if len(keys) == 3 and keys[0] == "alternatives":
        return suggest(key, known, f"For an input, write inputs.{key} = ...")
    return suggest(key, known)
