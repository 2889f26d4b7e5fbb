"""The case behind the page: read again when its files change, and kept at its last good state when they are broken."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.case.files import files_read, noting_files
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.model.compiler import Model, compile_case
from lcc_engine.web.controls import Control, controls_of


@dataclass(frozen=True)
class WhatIf:
    comparison: ComparisonPresentation
    model: Model
    faults: dict[str, str]  # the changes that were left out, and why


class Snapshot:
    def __init__(self, model: Model) -> None:
        self.model, self.comparison = model, ComparisonPresentation(model)
        self.controls: dict[str, Control] = controls_of(model)

    def changed(self, changes: Mapping[str, str]) -> WhatIf:
        """Each request compiles a model of its own, as `--set` does. A change that is refused does not stop the others."""
        faults: dict[str, str] = {}
        overrides: dict[str, dict[str, Any]] = {}
        for name, text in changes.items():
            try:
                if name not in self.controls:
                    raise Refusal("the case has no such input", "Reset it.")
                overrides[name] = self.controls[name].overrides(text)
            except Refusal as refusal:
                faults[name] = _sentence(refusal.cause, refusal.remedy)
        while True:
            merged = {target: value for own in overrides.values() for target, value in own.items()}
            earlier = {
                name: value for name, value in self.model.overrides.items() if name not in merged
            }
            try:
                model = compile_case(self.model.document, earlier | merged).narrowed(
                    list(self.model.alternatives)
                )
                return WhatIf(ComparisonPresentation(model), model, faults)
            except CaseError as error:
                if not overrides:
                    raise
                name, problem = _culprit(overrides, error.problems)
                faults[name] = _sentence(
                    problem.cause, self.controls[name].remedy(changes[name], problem)
                )
                del overrides[name]


def _sentence(cause: str, remedy: str) -> str:
    return f"{cause}. {remedy}".strip()


def _culprit(
    overrides: Mapping[str, Mapping[str, Any]], problems: tuple[Problem, ...]
) -> tuple[str, Problem]:
    """The change that a problem names, or else the latest."""
    named = (
        (name, problem)
        for problem in problems
        for name, own in overrides.items()
        if any(str(problem.file).startswith(f"--set {target}=") for target in own)
    )
    return next(named, (list(overrides)[-1], problems[0]))


class Study:
    def __init__(self, load: Callable[[], Model]) -> None:
        self._load, self._lock = load, threading.Lock()
        self._stamps: dict[Path, object] = {}
        self.version, self.problems = 0, tuple[Problem, ...]()
        self.snapshot = self._read()

    def _read(self) -> Snapshot:
        before = {path: _stamp(path) for path in self._stamps}
        with noting_files():
            try:
                return Snapshot(self._load())
            finally:
                # A stamp from before the reading, so that a save in the middle of it is noticed.
                self._stamps = {path: _stamp(path) for path in files_read.get()} | before

    def refresh(self) -> None:
        with self._lock:
            if all(_stamp(path) == stamp for path, stamp in self._stamps.items()):
                return
            try:
                self.snapshot, self.problems = self._read(), ()
                self.version += 1
            except CaseError as error:
                self.problems = error.problems


def _stamp(path: Path) -> object:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
