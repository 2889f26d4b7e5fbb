"""Values given from outside the file, by `--set` or from Python. They apply after every overlay."""

from lcc_engine.case.overrides.applying import apply_overrides
from lcc_engine.case.overrides.assignments import (
    as_typed,
    followed_by,
    parse_assignment,
    parse_assignments,
    split_by_owner,
    value_name,
)

__all__ = [
    "apply_overrides",
    "as_typed",
    "followed_by",
    "parse_assignment",
    "parse_assignments",
    "split_by_owner",
    "value_name",
]
