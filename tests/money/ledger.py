"""Random mixes of the money keys, and a plain year-by-year ledger that prices each of them.

The ledger shares no code with the engine. It keeps every payment in money of the day, with the
moment at which it is made. All amounts are invented.
"""

import math
import random
from collections import defaultdict

import tomli_w

YEARS = 10
YEAR_ZERO = 2026
MACRS = {3: [33.33, 44.45, 14.81, 7.41], 5: [20, 32, 19.2, 11.52, 11.52, 5.76]}
CURVES = {
    "even": lambda t: t,
    "rayleigh": lambda t: 1 - math.exp(-3.5 * t * t),
    "beta": lambda t: 6 * t**2 - 8 * t**3 + 3 * t**4,  # Beta(2, 3)
}


def percent(share):
    return f"{100 * share:g} %"


def moment(year, timing):
    """The time of a payment, in years from the base date."""
    return year and year - {"end": 0, "mid": 0.5, "start": 1}[timing]


class Mix:
    """One seeded study, as a case file and as a ledger.

    Args:
        seed: Decides everything.
        of_the_day: Whether every amount and the discount rate are in money of the day.
    """

    def __init__(self, seed, of_the_day=False):
        self.pick = random.Random(seed).choice
        self.of_the_day = of_the_day
        self.inflation = self.pick([0, 0.02, 0.05])
        self.rate = self.pick([0.03, 0.08])
        self.basis = "nominal" if of_the_day else self.pick(["nominal", "real"])
        self.timing = self.pick(["end", "end", "mid", "start"])
        self.steel = {2020: 100.0}
        for year in range(2021, YEAR_ZERO + YEARS + 1):
            self.steel[year] = round(self.steel[year - 1] * self.pick([0.98, 1.03, 1.09]), 3)
        self.payments = []  # year, timing and cash
        self.deductions = defaultdict(float)
        self.case = {
            "study": {
                "currency": "EUR",
                "years": YEARS,
                "first_year": YEAR_ZERO + 1,
                "discount_rate": percent(self.rate),
                "inflation": percent(self.inflation),
                "rate_basis": self.basis,
                "timing": self.timing,
            },
            "indices": {"steel": {"levels": {str(y): level for y, level in self.steel.items()}}},
            "events": {"late": {"probability": "30 %"}},
            "costs": {},
        }
        self.is_taxed = self.pick([True, True, False])
        self.is_late = self.pick([0, 1])
        self._add_fee(self._add_running_costs())
        self._add_project()
        self._add_income()
        self._add_asset("machine")
        self._add_asset("shed")
        if self.is_taxed:
            self._add_tax()

    @property
    def text(self):
        return tomli_w.dumps(self.case)

    @property
    def overrides(self):
        return {"events.late": 1} if self.is_late else {}

    def present_value(self):
        growth = 1 + self.rate
        if self.basis == "real":
            growth *= 1 + self.inflation
        return sum(cash / growth ** moment(year, timing) for year, timing, cash in self.payments)

    def cash_by_year(self):
        """The payments within the study. Tax that falls after it is in the present value only."""
        return [
            sum(cash for paid, _, cash in self.payments if paid == year)
            for year in range(YEARS + 1)
        ]

    def _group(self, name):
        """Add a group in some kind of money. Gives it, and its cash for each unit stated."""
        kinds = ["constant", "escalated", "fixed", "indexed", "indexed and escalated", "dated"]
        kind = "fixed" if self.of_the_day else self.pick(kinds)
        group = self.case["costs"][name] = {}
        escalation = self.pick([0.02, -0.01]) if "escalated" in kind else 0
        price_year = self.pick([2021, 2024, 2028])
        if escalation:
            group["escalation"] = percent(escalation)
        if kind == "fixed":
            group["fixed_price"] = True
        if "indexed" in kind:
            group |= {"index": "steel", "price_year": price_year}
        if kind == "dated":
            group["price_year"] = str(price_year)

        def price(year, timing):
            level = (1 + self.inflation) ** moment(year, timing)
            if kind == "fixed":
                level = 1
            elif kind == "dated":
                level = (1 + self.inflation) ** (YEAR_ZERO + year - price_year)
            elif "indexed" in kind:
                level = self.steel[YEAR_ZERO + year] / self.steel[price_year]
            return level * (1 + escalation) ** moment(year, timing)

        return group, price

    def _pay(self, year, timing, cash, is_deducted=True):
        self.payments.append((year, timing, cash))
        if is_deducted:
            self.deductions[year] += cash

    def _add_running_costs(self):
        """Gives their cash by year."""
        group, price = self._group("running")
        cash = defaultdict(float)
        for name, amount in (("rent", 900), ("staff", 1300)):
            timing = self.pick(["end", "mid", "start"])
            first = self.pick([1, 3])
            group[name] = {"amount": amount, "years": f"{first}-", "timing": timing}
            for year in range(first, YEARS + 1):
                cash[year] += amount * price(year, timing)
                self._pay(year, timing, amount * price(year, timing))
        return cash

    def _add_fee(self, running):
        group, price = self._group("overheads")
        group["fee"] = "=70 EUR + 8 % * costs.running"
        for year in range(1, YEARS + 1):
            self._pay(year, self.timing, 70 * price(year, self.timing) + 0.08 * running[year])

    def _add_project(self):
        group, price = self._group("project")
        curve = self.pick([*CURVES, "listed"])
        if curve == "listed":
            shares = [0.1, 0.5, 0.15, 0.25]
            spread = list(map(percent, shares))
        else:
            levels = [CURVES[curve](step / 4) for step in range(5)]
            shares = [(levels[step + 1] - levels[step]) / levels[4] for step in range(4)]
            spread = {"beta": [2, 3]} if curve == "beta" else curve
        slip = self.pick([0, 0.25, 1, 1.5])
        group["shift"] = f"={slip} year + events.late * 1 year"
        group["design"] = {"amount": 6000, "years": "2027-2030", "spread": spread}
        whole, part = divmod(slip + self.is_late, 1)
        for year, share in enumerate(shares, 1 + int(whole)):
            for paid, weight in ((year, 1 - part), (year + 1, part)):
                self._pay(paid, self.timing, 6000 * share * weight * price(paid, self.timing))

    def _add_income(self):
        group, price = self._group("income")
        amount = self.pick([2000, 9000])
        group["sales"] = {"amount": -amount, "years": "4-"}
        for year in range(4, YEARS + 1):
            self._pay(year, self.timing, -amount * price(year, self.timing))

    def _add_asset(self, name):
        group, price = self._group(name)
        bought = self.pick([0, 2])
        cost = 8000 * price(bought, self.timing)
        asset = group["purchase"] = {"amount": 8000, "year": bought}
        self._pay(bought, self.timing, cost, is_deducted=False)
        method, shares = self._method()
        # Without a sale, a declining balance would outlast the study.
        is_sold = self.pick([True, False]) or len(shares) > 6
        sold = bought + self.pick([4, 7]) if is_sold else None
        proceeds = 1500 * price(sold, "end") if is_sold else 0
        if is_sold:
            asset["sold"] = {"year": sold, "amount": 1500}
            self._pay(sold, "end", -proceeds, is_deducted=False)
        if self.is_taxed:
            asset["depreciation"] = method
            self._write_off(cost, shares, bought, sold, proceeds)
        if self.pick([True, False]):
            asset["loan"] = self._borrow(cost, bought)

    def _method(self):
        """A method of depreciation, and the share of the cost that it deducts in each year."""
        years = self.pick([3, 5])
        digits = range(years, 0, -1)
        return self.pick(
            [
                ({"method": "macrs", "years": years}, [share / 100 for share in MACRS[years]]),
                ({"method": "straight_line", "years": years}, [1 / years] * years),
                ({"method": "sum_of_digits", "years": years}, [n / sum(digits) for n in digits]),
                ({"method": "declining", "rate": "30 %"}, [0.3 * 0.7**age for age in range(YEARS)]),
                (["50 %", "20 %", "30 %"], [0.5, 0.2, 0.3]),
            ]
        )

    def _write_off(self, cost, shares, bought, sold, proceeds):
        book_value = cost
        for year, share in enumerate(shares, bought + 1):
            if sold is None or year < sold:
                self.deductions[year] += share * cost
                book_value -= share * cost
        # However the year of sale is split between depreciation and a loss, they add up to this.
        if sold is not None:
            self.deductions[sold] += book_value - proceeds

    def _borrow(self, cost, drawn):
        share = self.pick([0.6, 1])
        rate = self.pick([0.04, 0.09])
        years = self.pick([3, 4])
        owed = share * cost
        self._pay(drawn, "end", -owed, is_deducted=False)
        payment = owed * rate / (1 - (1 + rate) ** -years)
        for year in range(drawn + 1, drawn + years + 1):
            self._pay(year, "end", payment, is_deducted=False)
            self.deductions[year] += rate * owed
            owed += rate * owed - payment
        return {"share": percent(share), "rate": percent(rate), "years": years}

    def _add_tax(self):
        lag = self.pick([0, 0, 1, 2])
        losses = self.pick(["relieved", "carried"])
        self.case["tax"] = {"rate": "30 %", "lag": lag, "losses": losses}
        carried = 0.0
        for year in range(YEARS + 1):
            profit = -self.deductions[year]
            if losses == "carried":
                profit -= carried
                carried = max(-profit, 0)
                profit = max(profit, 0)
            self._pay(year + lag, "end", 0.3 * profit, is_deducted=False)
