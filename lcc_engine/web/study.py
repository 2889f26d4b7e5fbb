"""The case behind the page, and the changes that are tried on it."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcc_engine.api.case import Case, Names
from lcc_engine.api.results.compare import Comparison
from lcc_engine.case.files import files_read, noting_files
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.model.compiler import Model
from lcc_engine.web.controls import controls_of

# For each changed control, the overrides that the change stands for.
_Overrides = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class WhatIf:
    """The case under some changes, or under none.

    Attributes:
        case: The case, with the changes as overrides.
        alternatives: Those that the page is limited to, to pass to every question; None for all.
        comparison: The answer of `run`.
        faults: The changes that were left out, and why.
    """

    case: Case
    alternatives: Names
    comparison: Comparison
    faults: dict[str, str]

    @property
    def model(self) -> Model:
        """The compiled case, with only the alternatives that the page shows."""
        return self.comparison.record.model


class Snapshot:
    """The case as its files stood at one moment.

    Attributes:
        stated: The case without changes.
        controls: The inputs that the page can change, by name.
    """

    def __init__(self, case: Case, alternatives: Names) -> None:
        comparison = case.run(alternative=alternatives)
        self.stated = WhatIf(case, alternatives, comparison, faults={})
        self.controls = controls_of(comparison)

    def changed(self, changes: Mapping[str, str]) -> WhatIf:
        """The case with what was typed into some controls. One refusal does not stop the others."""
        overrides, faults = self._read_changes(changes)
        alternatives = self.stated.alternatives
        while True:
            try:
                case = self.stated.case.with_overrides(_merged(overrides))
                return WhatIf(case, alternatives, case.run(alternative=alternatives), faults)
            except CaseError as error:
                if not overrides:
                    raise
                name, problem = _culprit(overrides, error.problems)
                remedy = self.controls[name].remedy(changes[name], problem)
                faults[name] = _sentence(problem.cause, remedy)
                del overrides[name]

    def _read_changes(self, changes: Mapping[str, str]) -> tuple[_Overrides, dict[str, str]]:
        """The overrides of the changes that can be read, and the faults of the others."""
        overrides = {}
        faults = {}
        for name, text in changes.items():
            if name not in self.controls:
                faults[name] = "the case has no such input. Reset it."
                continue
            try:
                overrides[name] = self.controls[name].overrides(text)
            except Refusal as refusal:
                faults[name] = _sentence(refusal.cause, refusal.remedy)
        return overrides, faults


def _merged(overrides: _Overrides) -> dict[str, Any]:
    return {target: value for own in overrides.values() for target, value in own.items()}


def _sentence(cause: str, remedy: str) -> str:
    return f"{cause}. {remedy}".strip()


def _culprit(overrides: _Overrides, problems: Sequence[Problem]) -> tuple[str, Problem]:
    """The change to blame, with its problem: the first that holds one, or else the latest."""
    for problem in problems:
        for name, targets in overrides.items():
            if problem.override in targets:
                return name, problem
    return list(overrides)[-1], problems[0]


class Study:
    """A case that is read again when its files change. While they are broken, it stays as it was.

    Args:
        load: Reads the case.
        alternatives: Only this alternative, or these.

    Attributes:
        snapshot: The last reading that succeeded.
        version: How many have succeeded since the first.
        problems: Why the files cannot be read as they now stand; empty if they can.
    """

    def __init__(self, load: Callable[[], Case], alternatives: Names = None) -> None:
        self._load = load
        self._alternatives = alternatives
        self._lock = threading.Lock()
        self._stamps: dict[Path, object] = {}
        self.version = 0
        self.problems: tuple[Problem, ...] = ()
        self.snapshot = self._read()

    def refresh(self) -> None:
        """Read the case again, if any of its files has changed."""
        with self._lock:
            if all(_stamp(path) == stamp for path, stamp in self._stamps.items()):
                return
            try:
                self.snapshot = self._read()
            except CaseError as error:
                self.problems = error.problems
            else:
                self.problems = ()
                self.version += 1

    def _read(self) -> Snapshot:
        # Stamps from before the reading, so that a save in the middle of it is noticed.
        earlier_stamps = {path: _stamp(path) for path in self._stamps}
        with noting_files():
            try:
                return Snapshot(self._load(), self._alternatives)
            finally:
                self._stamps = {path: _stamp(path) for path in files_read.get()} | earlier_stamps


def _stamp(path: Path) -> object:
    """A value that changes when a file does; None for a file that cannot be reached."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
