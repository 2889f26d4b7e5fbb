"""The answer of `lcc check`, arranged from its record."""

from typing import Any

from lcc_engine.analysis.check.record import CheckRecord
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.readings import reading_table
from lcc_engine.results.formats import count
from lcc_engine.results.tables import Cell, Column, Table


class CheckPresentation(CasePresentation):
    """That a case is valid, and what it holds."""

    def __init__(self, record: CheckRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record
        self.readings += record.actuals
        self.year_labels = self.view.years  # which also checks [show]

    @property
    def view_conventions(self) -> list[str]:
        return []

    @property
    def finding(self) -> str:
        file = self.record.model.document.sources[0].name
        alternatives = count(len(self.record.contents), "alternative")
        warnings = count(len(self.warnings), "warning") if self.warnings else "no warnings"
        return f"{file} is valid: {alternatives} and {warnings}."

    def counted(self) -> set[str]:
        # Every key is checked.
        return set(self.stated())

    def data(self) -> dict[str, Any]:
        alternatives = {
            name: {
                "years": contents.years,
                "inputs": contents.inputs,
                "items": contents.items,
                "tasks": contents.tasks,
                "costs": contents.costs,
            }
            for name, contents in self.record.contents.items()
        }
        return {"valid": True, "alternatives": alternatives}

    def tables(self) -> list[Table]:
        headers = ("Years", "Inputs", "Items", "Tasks", "Costs")
        columns = [Column("Alternative"), *(Column(header, "whole") for header in headers)]
        rows: list[list[Cell]] = [
            [name, contents.years, contents.inputs, contents.items, contents.tasks, contents.costs]
            for name, contents in self.record.contents.items()
        ]
        files = [
            reading_table(reading, f"table_{number}")
            for number, reading in enumerate(self.readings, 1)
        ]
        return [Table("contents", "Contents", columns, rows), *files]
