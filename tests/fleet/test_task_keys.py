"""Which items a task renews, and which tasks are long. All figures are invented."""

import pytest

ITEMS = """
[items]
bearing = { mtbf = "9000 h" }
seal = { mtbf = "4000 h" }
4711 = { mtbf = "7000 h" }
"""


def tasks_of(case):
    return case.model.first.tasks


def test_a_task_renews_what_the_tasks_that_it_includes_renew(load):
    case = load(f"""{ITEMS}
[tasks]
wash = {{ every = "1 month" }}
service = {{ every = "1 year", renews = "seal", includes = "wash" }}
minor = {{ every = "2 year", includes = "service" }}
major = {{ every = "4 year", renews = ["4711", "bearing"], includes = "minor" }}
""")
    assert tasks_of(case).renewed == {
        "wash": (),
        "service": ("seal",),
        "minor": ("seal",),
        "major": ("bearing", "seal", "4711"),
    }
    assert not [warning for warning in case.model.warnings if "nothing uses" in warning.cause]


def test_an_unknown_item_is_refused_with_the_likely_name(problems):
    [problem] = problems(ITEMS + '[tasks.major]\nevery = "4 year"\nrenews = ["baering"]')
    assert problem.cause == "tasks.major renews baering, which is not an item"
    assert problem.remedy == "Did you mean bearing?"


def test_a_cell_names_several_items_and_a_note_in_it_is_only_warned_of(load, tmp_path):
    rows = "name,every,renews\nmajor,4 year,seal; bearing\nminor,1 year,the paint\n"
    (tmp_path / "tasks.csv").write_text(rows, encoding="utf-8")
    case = load('tables.tasks = "tasks.csv"\n' + ITEMS)
    assert tasks_of(case).renewed == {"major": ("bearing", "seal"), "minor": ()}
    causes = [warning.cause for warning in case.model.warnings]
    assert "tasks.minor renews the paint, which is not an item, so it is ignored" in causes


def test_an_override_can_add_the_key(load):
    case = load(ITEMS + '[tasks.major]\nevery = "4 year"', {"tasks.major.renews": ["seal"]})
    assert tasks_of(case).renewed == {"major": ("seal",)}


@pytest.mark.parametrize(
    ("fleet", "every", "is_long"),
    [
        ("", "2 year", False),
        ("", "25 month", True),
        ("staggered = true", "16 year", False),
        ('usage_rate = "4000 h/year"', "8000 h", False),
        ('usage_rate = "4000 h/year"', "8001 h", True),
        # The mean use is 3,000 h a year.
        (
            'usage_rate = { value = [1000, 2000, 3000, 4000, 5000], unit = "h/year" }',
            "6000 h",
            False,
        ),
        (
            'usage_rate = { value = [1000, 2000, 3000, 4000, 5000], unit = "h/year" }',
            "6100 h",
            True,
        ),
    ],
)
def test_a_task_is_long_if_its_interval_is_over_two_years(load, fleet, every, is_long):
    case = load(f'[fleet]\n{fleet}\n[tasks.major]\nevery = "{every}"')
    assert tasks_of(case).is_long("major") is is_long
