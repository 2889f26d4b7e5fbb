"""A fit as the lines of TOML that state it in a case."""

import json
import re

from lcc_engine.analysis.fit.record import FitRecord
from lcc_engine.analysis.fit.wording import parameter_unit

# A number such as 1.250, whose point a case would query as a possible thousands mark.
_AMBIGUOUS_NUMBER = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def item_names(record: FitRecord) -> dict[str | None, str]:
    """The name of the item for the whole log, under None, and for each of its groups.

    A part keeps its own name, so that its lines lie on top of its row in a table of items.
    Anything else is named after the log's file.
    """
    stem = _plain(record.path.stem)
    if not stem[:1].isalpha():
        stem = "part"
    names: dict[str | None, str] = {None: record.log.part or stem}
    groups = record.log.groups
    taken = set()
    for group in groups.lives if groups else ():
        name = group if groups and groups.are_parts else f"{stem}_{_plain(group)}"
        while name in taken:
            name += "_"
        taken.add(name)
        names[group] = name
    return names


def item_lines(record: FitRecord, name: str) -> list[str]:
    """The best fit, or the demonstrated repair time, as an item of this name."""
    key = name if _BARE_KEY.fullmatch(name) else json.dumps(name, ensure_ascii=False)
    lines = [f"[items.{key}]"]
    if record.demonstration:
        lines.append(f"mttr = {_toml_value(record.demonstration.mean, record.unit)}")
        return lines
    # A case writes weibull3 as a Weibull life with a location.
    life = record.best.distribution.removesuffix("3")
    lines.append(f'life = "{life}"')
    for parameter, value in record.best.parameters.items():
        lines.append(f"{parameter} = {_toml_value(value, parameter_unit(parameter, record.unit))}")
    return lines


def _plain(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def _toml_value(value: float, unit: str) -> str:
    digits = f"{value:.7g}"
    if _AMBIGUOUS_NUMBER.fullmatch(digits):
        digits += "0"
    return f'"{digits} {unit}"' if unit else digits
