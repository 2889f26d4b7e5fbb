import math
import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcc_engine
from lcc_engine.output.charts import as_svg, specification
from lcc_engine.output.drawing.axes import position
from lcc_engine.output.drawing.style import colours
from lcc_engine.results.charts import (
    Axis,
    Bars,
    BarSet,
    Blocks,
    Diagram,
    Map,
    Marker,
    Plot,
    Series,
    on_one_scale,
)

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = "<b>\"x'&amp;</b>"
PLAIN = Axis("x")


def ticks(axis, *values, length=450):
    style = position("x", axis, values, length)["axis"]
    return dict(zip(style["values"], re.findall(r'"(.*?)"', style["labelExpr"]), strict=True))


def drawn(chart, **options):
    return ElementTree.fromstring(as_svg(chart, **options))


def texts(svg):
    return ["|".join(element.itertext()) for element in svg.iter(f"{SVG}text")]


def test_an_axis_is_written_in_one_unit():
    assert list(ticks(Axis("", "from_zero"), 16_000).values()) == ["0", "5,000", "10,000", "15,000"]
    assert list(ticks(Axis("", "from_zero"), 1.6e6).values()) == ["0", "0.5 M", "1 M", "1.5 M"]


def test_log_and_year_axes_have_round_ticks():
    assert list(ticks(Axis("", "log"), 100, 1500)) == [100, 200, 500, 1000]
    assert list(ticks(Axis("", "year"), 2026, 2028).values()) == ["2026", "2027", "2028"]


@given(
    st.floats(1e-9, 1e13),
    st.floats(0.001, 1000),
    st.sampled_from(["linear", "percent"]),
    st.integers(150, 600),
)
def test_a_range_across_zero_has_a_tick_there_and_distinct_labels(size, ratio, kind, length):
    found = ticks(Axis("", kind), -size, size * ratio, length=length)
    assert 0 in found
    assert len(set(found.values())) == len(found) >= 2


@given(st.floats(1e-3, 1e12), st.floats(1e-8, 100))
def test_each_label_reads_as_the_value_at_its_tick(low, spread):
    found = ticks(PLAIN, low, low * (1 + spread))
    assert len(found) >= 2
    for value, text in found.items():
        figure, _, unit = text.replace(",", "").replace("\\u2212", "-").partition(" ")
        assert float(figure) * {"": 1, "k": 1e3, "M": 1e6, "bn": 1e9}[unit] == pytest.approx(
            value, rel=1e-12
        )


def test_named_points_stand_clear_of_the_frame():
    series = [Series("near", [10], [1], "points"), Series("far", [20], [3], "points")]
    chart = Plot("", "", PLAIN, PLAIN, series, names_points=True)
    encoding = specification(chart)["layer"][0]["encoding"]
    (left, right), (bottom, top) = (encoding[axis]["scale"]["domain"] for axis in "xy")
    assert min(10 - left, right - 20) > 1
    assert min(1 - bottom, top - 3) > 0.2
    assert texts(drawn(chart)).count("near") == 2  # beside its point, and in the legend


@pytest.mark.parametrize(
    ("stem", "columns"), [("production", 4), ("a cost group with a long name ", 2)]
)
def test_a_legend_has_as_many_columns_as_fit(stem, columns):
    chart = Bars("", "", PLAIN, ["A"], [BarSet(f"{stem}{n}", [1]) for n in range(4)], "stacked")
    assert specification(chart)["layer"][0]["encoding"]["color"]["legend"]["columns"] == columns


def test_a_long_name_breaks_at_a_dot():
    chart = Bars("", "", PLAIN, ["A: costs.development.support_equipment"], [BarSet("a", [1])])
    assert "A: costs.development.|support_equipment" in texts(drawn(chart, for_phone=True))


def test_stacks_pile_up_on_each_side_of_zero_and_share_a_scale():
    sets = [BarSet("buy", [5, 2]), BarSet("sell", [-1, -4]), BarSet("run", [3, 0])]
    charts = [Bars(f"by_year.{n}", "", PLAIN, ["0", "1"], sets[: n + 1], "yearly") for n in (0, 2)]
    small, large = map(specification, on_one_scale(charts))
    bars = [(bar["start"], bar["end"]) for bar in large["data"]["values"] if bar["category"] == "0"]
    assert bars == [(0, 5), (0, -1), (5, 8)]
    for chart in (small, large):
        assert chart["layer"][0]["encoding"]["y"]["scale"]["domain"] == pytest.approx(
            [-4, 8], abs=0.5
        )


def test_an_alternative_keeps_its_colour_in_any_company():
    every = ["A", "B", "C"]
    assert colours(["C", "labour"], every)["C"] == colours(every, every)["C"]
    assert len(set(colours([*every, "labour", "parts"], every).values())) == 5


@pytest.mark.parametrize(
    "chart",
    [
        Plot(
            "",
            MARKUP,
            Axis(MARKUP),
            PLAIN,
            [Series(MARKUP, [1], [2], "points")],
            [Marker(1, MARKUP)],
            True,
        ),
        Bars("", MARKUP, Axis(MARKUP), [MARKUP, "bell\x07"], [BarSet(MARKUP, [1, 2])]),
        Map("", MARKUP, Axis(MARKUP), PLAIN, [0, 1], [0, 1], [[MARKUP, "b"], ["b", "b"]]),
        Diagram(
            "", MARKUP, Blocks("series", parts=(Blocks("box", MARKUP), Blocks("box", "bell\x07")))
        ),
    ],
    ids=lambda chart: type(chart).__name__,
)
def test_users_text_stays_text(chart):
    svg = drawn(chart)
    assert texts(svg).count(MARKUP) >= 2
    assert not list(svg.iter(f"{SVG}b"))


@pytest.mark.parametrize("values", [[], [0, 0], [7, 7], [math.nan, math.inf], [1e-300, 1e300]])
@pytest.mark.parametrize("kind", ["from_zero", "log"])
def test_odd_data_still_gives_a_chart(values, kind):
    svg = as_svg(Plot("", "Odd", PLAIN, Axis("y", kind), [Series("a", range(len(values)), values)]))
    assert "Odd" in texts(ElementTree.fromstring(svg))
    assert "NaN" not in svg


def corners(steps):
    x = y = 0.0
    for command, numbers in re.findall(r"([MLHVh])([^MLHVh]*)", steps):
        first, *second = map(float, numbers.split())
        if second:
            x = first
            y = second[0]
        elif command == "H":
            x = first
        elif command == "h":
            x += first
        else:
            y = first
        yield x, y


@pytest.mark.parametrize(
    "links", ["ia ib ac bd ae be ec ed co do", "ia ib ie ae ac cd do bo ed ca"]
)
def test_no_link_of_a_network_runs_behind_a_box(load, links):
    pairs = [[{"i": "in", "o": "out"}.get(end, end) for end in link] for link in links.split()]
    items = "".join(f'items.{name}.mtbf = "900 h"\n' for name in "abcde")
    result = load(f'mission.duration = "9 h"\nsystem.links = {pairs}\n{items}').ram()
    network = drawn(result.presentation.charts()[0]).find(f"{SVG}g/{SVG}g")
    boxes = [
        tuple(map(float, re.findall(r"[\d.]+", element.get("transform"))))
        for element in network.findall(f"{SVG}g")
    ]
    paths = [list(corners(element.get("d"))) for element in network.findall(f"{SVG}path")]
    assert (len(boxes), len(paths)) == (5, len(pairs))
    for (x1, y1), (x2, y2) in (piece for path in paths for piece in pairwise(path)):
        for x, y in ((x1 + (x2 - x1) * n / 50, y1 + (y2 - y1) * n / 50) for n in range(51)):
            assert not any(
                left + 1 < x < left + 43 and top + 1 < y < top + 25 for left, top in boxes
            )


def test_a_diagram_shows_the_redundancy(write):
    case = write("""
        mission.duration = "720 h"
        system.structure = "series(pump, parallel(mains, diesel))"
        [items]
        pump = { mtbf = "4000 h", quantity = 3, needed = 2 }
        mains.mtbf = "2000 h"
        diesel.mtbf = "800 h"
    """)
    diagram = lcc_engine.load(case).ram().presentation.charts()[0]
    assert texts(drawn(diagram))[1:] == ["2 of 3", "pump", "pump", "pump", "mains", "diesel"]
