"""The keys of the case file, found from the schema's classes."""

import typing

from lcc_engine.case import schema
from lcc_engine.case.schema import tax

# Classes that check a table which the schema leaves open, by the section that holds them.
OPEN_TABLES = {
    "inputs": schema.LongForm,
    "costs": schema.Cost,
    "items": schema.LifeParameters,
    "costs.depreciation": tax.Depreciation,
    "costs.sold": tax.Sale,
    "costs.loan": tax.Loan,
}


def sections_in(annotation):
    """The classes of the schema that an annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, schema.Section):
        return [annotation]
    return [found for part in typing.get_args(annotation) for found in sections_in(part)]


def walk(section, prefix=""):
    """Yields each key without its rows, as `items.mtbf`, with the class that declares it."""
    for name, field in section.model_fields.items():
        if section is schema.Alternative and name in schema.Sections.model_fields:
            continue
        key = prefix + (field.alias or name)
        members = [note.schema for note in field.metadata if isinstance(note, schema.Members)]
        inner = [*sections_in(field.annotation), *members]
        if key in OPEN_TABLES:
            inner.append(OPEN_TABLES[key])
        if not inner:
            yield key, section
        for table in inner:
            yield from walk(table, f"{key}.")


KEYS = dict(walk(schema.CaseFile))


def key_at(path):
    """The key that a dotted path states: `items.mtbf` for `items.pump.mtbf`."""

    def is_along_path(key):
        first, *rest = key.split(".")
        steps = iter(path.split("."))
        return next(steps) == first and all(word in steps for word in rest)

    return max(filter(is_along_path, KEYS), key=len)
