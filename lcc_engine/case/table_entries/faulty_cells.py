"""Cells of the user's own columns that cannot be read, and are a fault only if they are used."""

from typing import Self

from lcc_engine.errors import Problem


class FaultyCell(str):
    """Stands for a cell such as #N/A. It shows as text, and whatever needs its value fails.

    Attributes:
        problem: What is wrong, and in which cell.
    """

    problem: Problem

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The cell that has this problem."""
        cell = cls("#error")
        cell.problem = problem
        return cell
