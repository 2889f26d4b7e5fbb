"""How the time of a run grows with the number of cost elements. The cases are invented."""

import tempfile
from pathlib import Path

import lcc_engine
from benchmarks.timing import lcc, medians, report

HEAD = """
[study]
currency = "EUR"
years = 30
discount_rate = "4 %"
[fleet]
size = 10
usage_rate = "8 h/day"
[inputs]
wage = "50 EUR/h"
"""
LEAVES = (
    '"{} EUR"',
    '"=fleet.usage * wage / {}"',
    '{{ amount = {}, every = 3, escalation = "1 %" }}',
)


def write_case(folder: Path, elements: int) -> Path:
    lines = [HEAD]
    for number in range(elements):
        if number % 50 == 0:
            lines.append(f"[costs.group{number // 50}]")
        lines.append(f"leaf{number} = {LEAVES[number % 3].format(number + 1)}")
    path = folder / f"{elements}.toml"
    path.write_text("\n".join(lines))
    return path


with tempfile.TemporaryDirectory() as folder:
    small, large = (write_case(Path(folder), elements) for elements in (1_000, 10_000))
    few, many = medians(lcc("run", small), lcc("run", large))
    report(
        "10,000 / 1,000 elements, whole command", many / few, 10, f"{few:.2f} s and {many:.2f} s"
    )
    few, many = medians(
        *(lambda path=path: lcc_engine.load(path).run().to_dict() for path in (small, large))
    )
    report(
        "10,000 / 1,000 elements, without start-up", many / few, 10, f"{few:.2f} s and {many:.2f} s"
    )
