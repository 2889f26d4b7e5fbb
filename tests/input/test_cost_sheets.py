"""Cost sheets as people keep them. All are invented, and each expected figure is a hand sum."""

import re
import shlex
import textwrap
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.styles import Alignment

import lcc_engine

FILES = Path(__file__).parent / "files"


def first_remedies(message):
    """The flags of the first advice in each problem of a message."""
    firsts = [re.search(r"[Aa]dd (--.*?)(?:[.;,] |\.?$)", line) for line in message.splitlines()]
    assert any(firsts), message
    return [part for found in firsts if found for part in shlex.split(found[1])]


class Started:
    """What `lcc new` made of a sheet."""

    def __init__(self, result, path):
        self.said = result.stdout
        self.warned = result.stderr
        self.path = path
        self.case = lcc_engine.load(path)
        self.base = self.case.model.first

    @property
    def years(self):
        costs = self.base.value("lcc.by_year")[0, 0]
        return {
            self.base.timeline.label(at): round(cost, 2) for at, cost in enumerate(costs) if cost
        }

    @property
    def names(self):
        return [line.name for line in self.base.lines if line.is_leaf]


@pytest.fixture
def new(lcc, tmp_path):
    """Runs `lcc new` on a text or on a workbook."""

    def new(sheet, *flags):
        path = tmp_path / "study.toml"
        path.unlink(missing_ok=True)
        if isinstance(sheet, str):
            source = tmp_path / "estimate.csv"
            source.write_text(textwrap.dedent(sheet).lstrip("\n"), encoding="utf-8")
        elif isinstance(sheet, Workbook):
            source = tmp_path / "estimate.xlsx"
            sheet.save(source)
        else:
            source = tmp_path / sheet.name
            source.write_bytes(sheet.read_bytes())
        return lcc("new", path, "--from", source, *flags), path

    return new


@pytest.fixture
def start(new):
    def start(sheet, *flags):
        result, path = new(sheet, *flags)
        assert result.exit_code == 0, result.stderr
        return Started(result, path)

    return start


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_the_trial_sheet_has_five_lines_in_money_of_the_day(start):
    study = start(FILES / "cost-sheet.xlsx")
    stated = [123700, 127411, 131235, 135169, 139226, 143403, 147704, 152135]
    assert study.years == dict(zip(range(2027, 2035), stated, strict=True))
    assert len(study.names) == 5
    assert "1,099,983 EUR in all, in money of the day; 1 total checked" in study.said
    assert not study.warned
    # Inflation changes neither the cash nor, at a nominal rate, its present value.
    inflated = study.case.with_overrides({"study.inflation": "3 %"}).model.first
    present_value = sum(cash / 1.05**year for year, cash in enumerate(stated, 1))
    assert inflated.value("lcc.present_value").item() == pytest.approx(present_value)


ORDINARY = {
    "budget pages with a corner": (
        """
        FY24 $K,FY27,FY28,FY29,Total
        1 Development,"1,200",300,-,"1,500"
        1.1 Design,900,100,-,"1,000"
        1.2 Test,300,200,-,500
        2 Production,-,"2,000","2,500","4,500"
        Total,"1,200","2,300","2,500","6,000"
        """,
        {2027: 1_200_000, 2028: 2_300_000, 2029: 2_500_000},
        ["development.design", "development.test", "production"],
    ),
    "financial years over a row of units": (
        """
        Depot business case,,,
        ,2027/28,2028/29,2029/30
        ,£000,£000,£000
        Capital,,,
        Building,800,150,
        Sale of old site,,,(300)
        Total capital,800,150,(300)
        Revenue costs,,,
        Staff,,60,120
        Rates,,14,25
        Total revenue costs,,74,145
        Total,800,224,(155)
        Cumulative,800,"1,024",869
        Discount factor,1.000,0.966,0.934
        NPV,800,216,(145)
        Source: finance, March, draft
        """,
        {2027: 800_000, 2028: 224_000, 2029: -155_000},
        [
            "capital.building",
            "capital.sale_of_old_site",
            "revenue_costs.staff",
            "revenue_costs.rates",
        ],
    ),
    "German": (
        """
        Kostenart;Plan 2027;Plan 2028;Summe
        Löhne;62.000 €;63.000 €;125.000 €
        Straße & Gebäude;1.250 €;1.300 €;2.550 €
        Summe;63.250 €;64.300 €;127.550 €
        """,
        {2027: 63_250, 2028: 64_300},
        ["lohne", "strasse_gebaude"],
    ),
    "counted years and reserved words": (
        """
        Item (EUR),0,1,2
        Value,5000,,
        Fund,,10,20
        Year,,,
        Amount,,1,2
        """,
        {0: 5000, 1: 11, 2: 22},
        ["value_costs", "fund_costs", "year_costs.amount_costs"],
    ),
    "quarters under their years": (
        """
        EUR,2027,,,,,2028,,,,,Total
        Line,Q1,Q2,Q3,Q4,Total,Q1,Q2,Q3,Q4,Total,
        Rent,10,10,10,15,45,20,20,20,20,80,125
        Heat,7,1,1,6,15,8,2,2,9,21,36
        """,
        {2027: 60, 2028: 101},
        ["rent", "heat"],
    ),
    "months beside whole years": (
        """
        Cost (USD),Nov-27,Dec-27,Jan-28,Feb-28,2029
        Crew,100,110,120,130,1700
        """,
        {2027: 210, 2028: 250, 2029: 1700},
        ["crew"],
    ),
    "a span that the total shows to be a sum": (
        """
        EUR,2027,2028,2029-32,Total
        Upkeep,10,20,400,430
        """,
        {2027: 10, 2028: 20, 2029: 100, 2030: 100, 2031: 100, 2032: 100},
        ["upkeep"],
    ),
    "a span that the total shows to be yearly": (
        """
        EUR,Year 0,Year 1,Years 2-4,Total
        Upkeep,10,20,400,1230
        """,
        {0: 10, 1: 20, 2: 400, 3: 400, 4: 400},
        ["upkeep"],
    ),
    "years counted and named": (
        """
        Year,0,1,2
        Calendar year,2026,2027,2028
        Purchase (EUR),900,0,0
        Power (EUR),0,40,45
        """,
        {2026: 900, 2027: 40, 2028: 45},
        ["purchase_eur", "power_eur"],
    ),
    "subtotals that only the total shows": (
        """
        EUR,2027,2028
        Operation,130,170
        Fuel,100,120
        Crew,30,50
        Support,19,31
        Spares,12,23
        Repairs,7,8
        Total,149,201
        """,
        {2027: 149, 2028: 201},
        ["operation.fuel", "operation.crew", "support.spares", "support.repairs"],
    ),
    "names that the total belies": (
        """
        EUR,2027,2028
        Total station,400,0
        Headcount,900,950
        Inflation,0,9
        Pegs,35,45
        Total,1335,1004
        """,
        {2027: 1335, 2028: 1004},
        ["total_station", "headcount", "inflation", "pegs"],
    ),
    "income that the total takes off": (
        """
        EUR,2027,2028
        Purchase,5000,0
        Service,210,330
        Less: trade-in,800,0
        Net cost,4410,330
        """,
        {2027: 4410, 2028: 330},
        ["purchase", "service", "less_trade_in"],
    ),
    "a column of units": (
        """
        Item,Unit,2027,2028
        Trains,no.,10,12
        Energy,kEUR,410,520
        Cleaning,kEUR,77,81
        Total,,487,601
        Share of budget,%,4,5
        """,
        {2027: 487_000, 2028: 601_000},
        ["energy", "cleaning"],
    ),
    "a contingency between two totals": (
        """
        EUR,2027,2028
        Works,1000,500
        Fees,120,70
        Subtotal,1120,570
        Contingency (10 %),112,57
        Total,1232,627
        Total with inflation,1257,652
        """,
        {2027: 1232, 2028: 627},
        ["works", "fees", "contingency_10"],
    ),
    "categories in no order": (
        """
        Line,Category,Qty,2027 (EUR),2028 (EUR)
        Pump,Plant,2,300,
        Oil,Running,,11,13
        Valve,Plant,4,,90
        """,
        {2027: 311, 2028: 103},
        ["plant.pump", "plant.valve", "running.oil"],
    ),
    "rounded thousands": (
        """
        k€,2027,2028,Total
        A1,12,15,28
        B1,7,4,11
        C1,31,33,64
        Total,51,51,102
        """,
        {2027: 50_000, 2028: 52_000},
        ["a1", "b1", "c1"],
    ),
    "columns of one year that the total adds": (
        """
        EUR,2027 Capex,2027 Opex,2028 Capex,2028 Opex,Total
        Site,100,7,50,9,166
        """,
        {2027: 107, 2028: 59},
        ["site"],
    ),
    "first lines that look like years": (
        "EUR,2027,2028,2029\nRent,2000,2000,2010\nHeat,1999,2000,2001\nFees,1,2,3\n",
        {2027: 4000, 2028: 4002, 2029: 4014},
        ["rent", "heat", "fees"],
    ),
    "months under fiscal years": (
        "USD,FY27,,,FY28,,\n,Oct,Nov,Dec,Oct,Nov,Dec\nRent,1,2,3,4,5,7\n",
        {2027: 6, 2028: 16},
        ["rent"],
    ),
    "codes in two styles": (
        "Nr.,Position (EUR),2027,2028\nI.,Bau,30,3\n1,Rohbau,20,1\n2,Ausbau,10,2\n"
        "II.,Betrieb,7,70\n1,Strom,3,30\n2,Wasser,4,40\n",
        {2027: 37, 2028: 73},
        ["bau.rohbau", "bau.ausbau", "betrieb.strom", "betrieb.wasser"],
    ),
    "a single year": ("Line,2027 (EUR)\nRent,2000\nHeat,2010\n", {2027: 4010}, ["rent", "heat"]),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_sheet_just_works(name, start):
    sheet, years, names = ORDINARY[name]
    study = start(sheet)
    assert study.years == years
    assert study.names == names
    assert not study.warned or "2024 prices" in study.warned


# Each is refused with these words, and gives these years once the first advice is followed.
REFUSED = {
    "no currency": ("Line,2027,2028\nRent,10,20\n", "names no currency", {2027: 10, 2028: 20}),
    "prior years and to complete": (
        "$,Prior years,FY27,FY28,To complete,Total\nHull,500,10,20,70,600\n",
        '"To complete" holds money',
        {2027: 10, 2028: 20, 2029: 70},
    ),
    "thereafter, and no currency": (
        "Line,2027,2028,Thereafter\nLease,10,20,300\n",
        '"Thereafter" holds money',
        {2027: 10, 2028: 20, 2029: 300},
    ),
    "an open end": ("EUR,2027,2028,2029+\nLease,10,20,9\n", "2029+", {2027: 10, 2028: 20, 2029: 9}),
    "an initial cost": (
        "EUR,Initial,Year 1,Year 2\nVan,900,10,20\n",
        '"Initial" holds money',
        {0: 900, 1: 10, 2: 20},
    ),
    "budget and actual": (
        "EUR,2027,,2028,\n,Budget,Actual,Budget,Actual\nRent,10,11,20,19\n",
        "are for the same year",
        {2027: 10, 2028: 20},
    ),
    "the years twice": (
        "EUR,2027,2028,2029,2027,2028,2029\nRent,10,20,30,11,22,33\n",
        "are for the same year",
        {2027: 10, 2028: 20, 2029: 30},
    ),
    "to be decided": (
        "EUR,2027,2028\nRent,10,20\nDisposal,-,TBD\n",
        '(cell C3): the cell says "TBD"',
        {2027: 10, 2028: 20},
    ),
    "a second table": (
        "EUR,2027,2028,2029\nRent,10,20,30\n\nLater,2030,2031,2032\nRent,40,50,60\n",
        "a second table",
        {2027: 10, 2028: 20, 2029: 30},
    ),
    "the same costs in other money": (
        "Constant 2026 EUR,2027,2028\nRent,100,100\n\nThen-year EUR,2027,2028\nRent,102,104\n",
        "a second table",
        {2027: 100, 2028: 100},
    ),
    "a multiple in an unclear note": (
        "Poste;2027;2028\nLoyer;1,5;2\n\nRevu en k€ par le siège\n",
        "may mean that the figures are in thousands",
        {2027: 1500, 2028: 2000},
    ),
    "two multiples": (
        "Costs in kEUR\nLine,2027 (MEUR),2028 (MEUR)\nRent,1,2\n",
        "says millions of EUR",
        {2027: 1e6, 2028: 2e6},
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_gives_the_one_correction(name, new, start):
    sheet, words, years = REFUSED[name]
    result, path = new(sheet)
    assert result.exit_code == 2
    assert words in result.stderr
    assert not path.exists()
    study = start(sheet, *first_remedies(result.stderr))
    assert study.years == years
    assert not study.warned


# Each is read with a warning in these words. It gives the first years as it is, and the second once
# the first advice is followed.
DOUBTED = {
    "unnamed subtotal": (
        "EUR,2027,2028\nFuel,100,120\nCrew,30,50\nOperation,130,170\nFees,5,6\n",
        '"Operation" equals the sum of rows 2 to 3',
        {2027: 265, 2028: 346},
        {2027: 135, 2028: 176},
    ),
    "under the total": (
        "EUR,2027,2028\nFuel,100,120\nCrew,30,50\nTotal,130,170\nReserve,9,8\n",
        '"Reserve" is outside the sheet\'s total',
        {2027: 130, 2028: 170},
        {2027: 139, 2028: 178},
    ),
    "above the total's lines": (
        "EUR,2027,2028\nBuses,40,44\nFuel,100,120\nCrew,30,50\nTotal,130,170\n",
        '"Buses" is outside',
        {2027: 130, 2028: 170},
        {2027: 170, 2028: 214},
    ),
    "a cost with a total's name": (
        "EUR,2027,2028\nPegs,35,45\nTotal station,400,7\n",
        '"Total station" is 400',
        {2027: 35, 2028: 45},
        {2027: 435, 2028: 52},
    ),
    "a quantity": (
        "EUR,2027,2028\nFuel,100,120\nPower (kWh),7000,7100\n",
        '"Power (kWh)" is taken for no money',
        {2027: 100, 2028: 120},
        {2027: 7100, 2028: 7220},
    ),
    "income without a minus": (
        "EUR,2027,2028\nVan,900,0\nResale,0,200\n",
        '"Resale" sounds like income',
        {2027: 900, 2028: 200},
        {2027: 900, 2028: -200},
    ),
    "costs with a minus": (
        "EUR,2027,2028\nVan,-900,0\nFuel,-30,-40\nSold,0,200\n",
        "most lines are negative",
        {2027: -930, 2028: 160},
        {2027: 930, 2028: -160},
    ),
    "two options": (
        "EUR,2027,2028\nOption A\nVan,900,1\nFuel,30,40\nTotal,930,41\n"
        "Option B\nVan,700,2\nFuel,60,70\nTotal,760,72\n",
        '"Option A" and "Option B" are named as options',
        {2027: 1690, 2028: 113},
        {2027: 930, 2028: 41},
    ),
    "a summary above its detail": (
        "EUR,2027,2028\nPlant,930,41\nStaff,60,75\nTotal,990,116\n\n"
        "Van,900,1\nFuel,30,40\nDriver,60,75\nTotal,990,116\n",
        "have the same sums",
        {2027: 1980, 2028: 232},
        {2027: 990, 2028: 116},
    ),
    "a span": (
        "EUR,2027,2028-30\nLease,10,300\n",
        "spread evenly",
        {2027: 10, 2028: 100, 2029: 100, 2030: 100},
        {2027: 10, 2028: 300, 2029: 300, 2030: 300},
    ),
    "figures under another header": (
        "EUR,2027,2028,Wind-down\nLease,10,20,7\n",
        '"Wind-down" has figures, but is no year',
        {2027: 10, 2028: 20},
        {2027: 10, 2028: 20, 2029: 7},
    ),
    "under a total with a name": (
        "EUR,2027,2028\nFuel,100,120\nCrew,30,50\nTotal running costs,130,170\nBuses,9,8\n",
        '"Buses" is under "Total running costs"',
        {2027: 139, 2028: 178},
        {2027: 130, 2028: 170},
    ),
    "a row pasted twice": (
        "EUR,2027,2028\nLease,10,20\nFuel,3,4\nLease,10,20\n",
        "repeats row 2",
        {2027: 23, 2028: 44},
        {2027: 13, 2028: 24},
    ),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_is_named_and_its_remedy_works(name, start):
    sheet, words, as_it_is, corrected = DOUBTED[name]
    study = start(sheet)
    assert words in study.warned
    assert study.years == as_it_is
    # The case exists by now, so its remedies are in TOML.
    setting = re.search(r"add (\w+ = .*?) beside its file", study.warned)[1]
    text = study.path.read_text("utf-8").replace("[tables.costs]", f"[tables.costs]\n{setting}")
    study.path.write_text(text, "utf-8")
    case = lcc_engine.load(study.path, {"study.years": max(corrected) - 2026})
    assert list(case.model.first.value("lcc.by_year")[0, 0, 1:]) == list(corrected.values())
    assert not case.warnings


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (
            "EUR,2027,2028\nPlant,930,45\n  Van,900,1\n  Fuel,30,40\n",
            '(cell C2): "Plant" is 45, but its lines in rows 3 to 4 add up to 41',
        ),
        (
            "EUR,2027,2028,Total\nVan,900,1,901\nFuel,30,40,30\n",
            '(cell D3): "Total" of "Fuel" is 30, but the columns that it adds up come to 70',
        ),
        (
            "EUR,2027,2028,Total\nVan,900,1,901\nFuel,30,40,70\nScrapping,,,55\n",
            '(cell D4): "Scrapping" has a total but no years',
        ),
    ],
)
def test_a_total_that_does_not_add_up_is_named_and_not_counted(sheet, words, start):
    study = start(sheet)
    assert words in study.warned
    assert study.years == {2027: 930, 2028: 41}


def test_what_is_left_out_is_said(start):
    study = start(ORDINARY["financial years over a row of units"][0])
    assert '"2027/28 £000" is taken as 2027' in study.said
    assert 'left out as no costs: "Cumulative", "Discount factor", "NPV"' in study.said
    assert "3 totals checked" in study.said
    assert "not used: Qty" in start(ORDINARY["categories in no order"][0]).said


def test_a_gap_in_the_years_is_queried(start):
    assert "no column for 2028, 2029" in start("EUR,2027,2030\nRent,10,20\n").warned


def test_a_workbook_with_a_cover_merged_categories_and_dates(start):
    book = workbook(["Fleet estimate"], ["Prepared", datetime(2026, 3, 1)], ["Version", 3])
    sheet = book.create_sheet("Estimate")
    sheet.append(["All amounts in EUR thousands"])
    sheet.append(["Category", "Line", "Fund", "Year ending"])
    sheet.append([None, None, None, datetime(2027, 12, 31), datetime(2028, 12, 31)])
    sheet.append(["Buy", "Labour", "Capital", 40, 2])
    sheet.append([None, "Parts", "Capital", 60, 0])
    sheet.append(["Run", "Labour", "Revenue", 5, 9])
    sheet.append(["Total", None, None, "=SUM(D4:D6)", "=SUM(E4:E6)"])
    for cells in ("A2:A3", "B2:B3", "C2:C3", "D2:E2", "A4:A5"):
        sheet.merge_cells(cells)
    study = start(book)
    assert study.years == {2027: 105_000, 2028: 11_000}
    funds = {line.name: line.fund for line in study.base.lines if line.is_leaf}
    assert funds == {"buy.labour": "Capital", "buy.parts": "Capital", "run.labour": "Revenue"}
    assert not study.warned


def test_a_code_stored_as_a_number_keeps_its_last_zero(start):
    parts = [[float(f"1.{number}"), f"Part {number}", number**2, 1] for number in range(1, 10)]
    tenth = [[1.1, "Rig", 700, 8], ["1.10.1", "Frame", 500, 3], ["1.10.2", "Drive", 200, 5]]
    study = start(workbook(["WBS", "EUR", 2027, 2028], [1, "Ship", 985, 17], *parts, *tenth))
    assert study.years == {2027: 985, 2028: 17}
    assert {line.name: line.code for line in study.base.lines}["ship.rig"] == "1.10"


def test_a_format_in_thousands_counts_once_and_a_collapsed_outline_is_no_doubt(start):
    book = workbook(["k€", 2027, 2028], ["Van", 90_400, 0], ["Fuel", 3_300, 4_400])
    book.active.append(["Plant", 93_700, 4_400])
    for row in (2, 3, 4):
        for cell in book.active[row][1:]:
            cell.number_format = "#,##0,"
    book.active.row_dimensions.group(2, 3, hidden=True)
    study = start(book)
    assert study.years == {2027: 93_700, 2028: 4_400}
    assert study.names == ["plant.van", "plant.fuel"]
    assert not study.warned


def test_a_hidden_line_and_a_merged_amount_are_named(new, start):
    book = workbook(["EUR", 2027, 2028], ["Van", 900], ["Fuel", 30, 40])
    book.active["A3"].alignment = Alignment(horizontal="right")
    book.active.row_dimensions[3].hidden = True
    assert "this row is hidden" in start(book).warned
    book.active.merge_cells("B2:C2")
    assert "cell B2): 900 is merged over several cells" in new(book)[0].stderr


def test_an_unquoted_thousands_comma_is_refused(new):
    assert "runs on past column C" in new("EUR,2027,2028\nRent,1,200,30\n")[0].stderr


def test_the_shared_flags_go_into_the_case(start):
    sheet = """
        Was,Los,Topf,27,28
        Pumpe,A,Invest,3,4
        Rohr,B,Invest,5,6
        Strom,A,Betrieb,7,8
        """.replace("27,28", "2027,2028")
    flags = ["--where", "Los=A", "--column", "fund=Topf", "--unit", "amount=kCHF"]
    study = start(sheet, *flags, "--prices", "nominal")
    assert study.years == {2027: 10_000, 2028: 12_000}
    assert [line.fund for line in study.base.lines] == ["Invest", "Betrieb"]
    assert study.case.model.currency == "CHF"
    assert study.base.timeline.is_nominal


def test_new_never_overwrites_and_keeps_its_shipped_cases(lcc, start, tmp_path):
    study = start("EUR,2027,2028\nRent,10,20\n")
    text = study.path.read_text("utf-8")
    assert re.search(r'discount_rate = "5 %" +# REVIEW', text)
    again = lcc("new", study.path, "--from", tmp_path / "estimate.csv")
    assert again.exit_code == 2
    assert study.path.read_text("utf-8") == text
    assert lcc("new", tmp_path / "p.toml", "--from", "pumps").exit_code == 0
    assert lcc("new", tmp_path / "q.toml", "--from", "pumps", "--currency", "EUR").exit_code == 2
    assert "nowhere.xlsx" in lcc("new", tmp_path / "r.toml", "--from", "nowhere.xlsx").stderr


def test_the_examples_in_a_new_case_run(start):
    study = start(ORDINARY["categories in no order"][0])
    head, _, examples = study.path.read_text("utf-8").rpartition("[costs]\n")
    study.path.write_text(f"{head}[costs]\n{examples.replace('# ', '')}", "utf-8")
    case = lcc_engine.load(study.path)
    assert case.model.first.value("lcc.by_year").sum() == 311 + 103 + 5000
    assert not case.warnings


def test_a_table_of_parts_is_no_cost_sheet(new):
    assert "has no row of years" in new("Name,MTBF,Price\nPump,2000,2100\n")[0].stderr


HIDDEN_SUBTOTAL = """
    Line (EUR),2027,2028
    Capital,,
    Track,125,482
    Signals,10,84
    Base estimate,135,566
    Contingency,27,113
    Total capital,162,679
    Recurrent,,
    Operations,41,43
    Upkeep,17,19
    Total recurrent,58,62
    Total project cost,220,741
"""


def test_an_unnamed_subtotal_that_later_totals_build_on_counts_once(start):
    study = start(HIDDEN_SUBTOTAL)
    assert study.years == {2027: 220, 2028: 741}
    assert not study.warned


def test_a_sum_of_neighbours_is_queried_although_the_total_takes_it_in(start):
    sheet = "Line (EUR),2027,2028\nTrack,125,482\nSignals,10,84\nWorks,135,566\nTotal,270,1132"
    assert '"Works" equals the sum of rows 2 to 3' in start(sheet).warned
    assert not start(sheet, "--count", "Works").warned


def test_a_closing_total_that_leaves_out_counted_lines_is_queried(start):
    sheet = "Line (EUR),2027,2028\nBuild,,\nRail,1,2\nRoad,30,50\nRun,,\nC,7,9\nD,200,400\n"
    sheet += "Total project cost,207,409"
    warned = start(sheet).warned
    assert 'the lines come to 699, but "Total project cost" is 616' in warned
    assert start(sheet, "--ignore", "Rail", "--ignore", "Road").years == {2027: 207, 2028: 409}


@pytest.mark.parametrize(
    ("caption", "multiple"),
    [
        *[(f"{word} EUR", 1000) for word in ("milhares de", "tuhat", "tis.", "ezer", "bin")],
        *[(text, 1000) for text in ("miles de euros", "bedragen x € 1.000", "1.000 x €", "tkr")],
        *[(text, 1) for text in ("amounts in EUR", "EUR excl. VAT", "EUR per year", "net EUR")],
        ("milhões de euros", 1e6),
        ("mkr", 1e6),
    ],
)
def test_european_multiples_are_read_and_ordinary_words_make_no_noise(start, caption, multiple):
    study = start(f"Lighting ({caption})\nLine,2027,2028\nWorks,3,4", "--currency", "EUR")
    assert study.years == {2027: 3 * multiple, 2028: 4 * multiple}
    assert not study.warned


@pytest.mark.parametrize("caption", ["mii EUR", "mil euros", "EUR tūkst.", "sommen € 1.000"])
def test_what_is_not_understood_beside_a_currency_is_quoted(start, caption):
    sheet = f"Lighting ({caption})\nLine,2027,2028\nWorks,3,4"
    warned = start(sheet, "--currency", "EUR").warned
    assert warned.count(f'"{caption}"') == 1
    settled = start(sheet, "--unit", "amount=kEUR")
    assert settled.years == {2027: 3000, 2028: 4000}
    assert not settled.warned


def test_rupees_are_a_guess_and_a_lettered_subtotal_is_no_group(start):
    rows = "Civil,1,2\nPlant,4,7\nSub Total (A),5,9\nTax,2,1\nGrand Total (A+B),7,10"
    study = start(f"(Rs. in Lakhs)\nLine,2027,2028\n{rows}")
    assert study.years == {2027: 700_000, 2028: 1_000_000}
    assert 'currency = "INR"' in study.said
    assert "a.civil" not in study.path.read_text(encoding="utf-8")


def test_an_unread_multiple_is_quoted_in_a_table_of_items_too(lcc, tmp_path):
    (tmp_path / "parts.csv").write_text("Parts (mii EUR)\nname,price\npump,3\n", encoding="utf-8")
    case = tmp_path / "case.toml"
    study = '[study]\ncurrency = "EUR"\nyears = 2\ndiscount_rate = "5 %"\n'
    case.write_text(f'{study}[tables.items]\nfile = "parts.csv"\n', encoding="utf-8")
    assert '"mii EUR" is read as plain EUR' in lcc("check", case).stderr
