"""Inspection and examination in the expected counts, against closed forms.

All figures are invented.
"""

import math

import pytest

INSPECTED = 'mtbf = "1000 h", mttr = "10 h", inspect_every = "200 h", defect_warning = "50 h"'


def item(keys, rest=""):
    return f"[fleet]\nsize = 3\n[items]\npart = {{ {keys} }}\n{rest}"


@pytest.fixture
def value(write, lcc_json):
    def value(text, name):
        return lcc_json("explain", write(text), name)["value"]

    return value


def inspection_rates(every=200, warning=50, mean=1000):
    """Without memory, every interval starts alike.

    A life that ends within `warning` after an inspection is caught.
    """
    survives, shows = (
        math.exp(-every / mean),
        math.exp(-every / mean) - math.exp(-(every + warning) / mean),
    )
    passes = survives - shows
    # After an inspection that found nothing, the unit is sure to last the warning.
    again = math.exp(-every / mean)
    later = passes / (1 - again)
    reaches = math.exp(-(every - warning) / mean)
    failures = 1 - survives + later * (1 - reaches)
    length = mean * (1 - survives) + later * (warning + mean * (1 - reaches))
    return failures / length, (1 - failures) / length, (survives + later * reaches) / length


def test_inspection_counts_follow_the_renewal_reward_form(value):
    found = [
        value(item(INSPECTED), f"items.part.{key}")[1]
        for key in ("failures", "replacements", "inspections")
    ]
    assert found == pytest.approx([3 * 8760 * rate for rate in inspection_rates()], rel=3e-4)


def test_a_calendar_interval_is_the_use_that_passes_in_it(value):
    text = item(INSPECTED.replace('"200 h"', '"25 day"')).replace(
        "size = 3", 'size = 3\nusage_rate = "8 h/day"'
    )
    assert value(text, "items.part.failures")[1] == pytest.approx(
        3 * 2920 * inspection_rates()[0], rel=3e-4
    )
    idle = text.replace('"8 h/day"', '"0 h/day"')
    assert value(idle, "items.part.inspections")[1] == pytest.approx(3 * 365 / 25)


def test_checks_are_scheduled_downtime_and_maintenance_actions(value):
    text, (failures, replacements, checks) = (
        item(f'{INSPECTED}, inspection_downtime = "2 h"'),
        inspection_rates(),
    )
    assert value(text, "system.inherent_availability") == pytest.approx(
        1 / (1 + 10 * failures), rel=1e-5
    )
    down = 10 * (failures + replacements) + 2 * checks
    assert value(text, "system.achieved_availability") == pytest.approx(1 / (1 + down), rel=1e-5)
    assert value(text, "system.mtbm") == pytest.approx(
        1 / (failures + replacements + checks), rel=3e-4
    )


def test_an_exact_examination_replaces_at_the_wear_limit(value):
    text = item(
        'life = "normal", mean = "1000 h", sd = "50 h", '
        'examine_first = "300 h", wear_limit = "80 %"'
    )
    found = [
        value(text, f"items.part.{key}")[1] for key in ("failures", "replacements", "inspections")
    ]
    assert found == pytest.approx([0, 3 * 8760 / 800, 2 * 3 * 8760 / 800], rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('mtbf = "9 h", inspect_every = "2 h"', "has inspect_every but no defect_warning"),
        ('mtbf = "9 h", examine_first = "2 h"', "has examine_first but no wear_limit"),
        (f'{INSPECTED}, examine_first = "2 h"', "has both inspect_every and examine_first"),
        (f'{INSPECTED}, repair = "minimal"', "needs a failed unit to be replaced"),
        (f"{INSPECTED}, inspections = 4", "is computed by the engine"),
    ],
)
def test_an_incomplete_policy_is_refused(problems, keys, cause):
    assert any(cause in each.cause for each in problems(item(keys)))


@pytest.mark.parametrize(
    ("keys", "rest", "cause"),
    [
        ('mtbf = "9 h", wear_limit = 0.5', "", "wear_limit has no effect without examine_first"),
        (
            INSPECTED.replace('"1000 h"', '"21900 h"'),
            "",
            "a system lasts only about 2 of its lives",
        ),
        (
            INSPECTED,
            '[costs]\nparts = "=sum(items.failures) * 9 EUR"',
            "no formula prices items.replacements",
        ),
    ],
)
def test_what_could_mislead_is_a_warning(load, keys, rest, cause):
    assert [cause in each.cause for each in load(item(keys, rest)).warnings] == [True]


def test_without_a_policy_inspections_is_the_users_own(value):
    assert value(item('mtbf = "9 h", inspections = 4'), "items.part.inspections") == 4


def test_a_stated_stock_is_held_and_bought(value):
    text = item('mtbf = "9 h", spares_held = [2, 2, 5, 3, 6]')
    assert value(text, "items.part.spares_added") == [0, 2, 0, 3, 0, 1]
    assert value(item('mtbf = "9 h", spares_held = 2'), "items.part.spares") == [0, 2, 2, 2, 2, 2]
