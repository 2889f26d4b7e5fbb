"""The engine gives the value of every worked example."""

import pytest

from tests.equations.worked import worked_cases


@pytest.mark.parametrize("worked_case", worked_cases(), ids=lambda case: case.name)
def test_the_engine_agrees_with_the_working(worked_case, tmp_path):
    case = worked_case.load(tmp_path)
    assert worked_case.examples
    misses = []
    for example in worked_case.examples:
        answer = example.answer(case)
        if not example.is_met_by(answer):
            misses.append(f"{example.name} is {answer}, not {example.expected}")
    assert not misses, "\n".join(misses)
