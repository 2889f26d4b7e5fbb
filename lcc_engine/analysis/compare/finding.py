"""A comparison in words: which alternative to choose, by how much, and from which year on."""

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.compare.events import events_sentences
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.compare.savings import crossings_between
from lcc_engine.analysis.compare.tables import merits
from lcc_engine.analysis.unpriced import shortfall_sentences
from lcc_engine.analysis.view import constant_money
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import count, listing, percent

_MOST_MISSES_NAMED = 3
_FEWEST_DIGITS = 4
_MOST_DIGITS = 12
_SCORE_PHRASES = {
    "points": "{ahead} points to {behind}",
    "ahp": "a priority of {ahead} to {behind}",
    "value": "an evaluated cost of {ahead} {currency} to {behind}",
    "price_per_point": "{ahead} {currency} for each quality point, to {behind}",
}


def finding(record: ComparisonRecord) -> str:
    """The answer of `lcc run`, in a few sentences."""
    events = events_sentences(record.expected_events, record.ranking, constant_money(record.model))
    return " ".join([_choice(record), *events, *shortfall_sentences(record.shortfall)])


def _choice(record: ComparisonRecord) -> str:
    first, *others = record.ranked
    if not others:
        sentence = _cost_sentence(record, first)
        if first.missed:
            sentence += f" It misses {misses(first)}."
        return sentence
    if not record.leaders:
        return (
            "No alternative meets every requirement."
            f" {first.name} ranks first, but misses {misses(first)}."
        )
    if len(record.leaders) > 1:
        return f"{listing(record.leaders)} tie for first place. {_cost_sentence(record, first)}"
    second = others[0]
    if not record.feasible[second.name]:
        gap = _cost_gap(record, first, second, names_second=True)
        return f"{first.name} is preferred: it alone meets every requirement. It is {gap}."
    sentence = f"{first.name} is preferred: {_advantage(record, first, second)}."
    cheaper = [
        name
        for name in record.ranking
        if not record.feasible[name] and record.costs[name] < record.costs[first.name]
    ]
    if cheaper:
        sentence += f" Cheaper, but ruled out by a requirement: {listing(cheaper)}."
    return sentence


def misses(appraisal: Appraisal) -> str:
    """The first few requirements that an alternative misses."""
    return listing(appraisal.missed, _MOST_MISSES_NAMED)


def _cost_sentence(record: ComparisonRecord, appraisal: Appraisal) -> str:
    money = constant_money(record.model)
    verb = "costs" if appraisal.number("lcc.present_value") >= 0 else "earns a net"
    present_value = money.amount(abs(appraisal.number("lcc.present_value")))
    annual = money.amount(abs(appraisal.number("lcc.annual")))
    return (
        f"{appraisal.name} {verb} {present_value} at present value"
        f" over {_period(appraisal)}, or {annual} a year."
    )


def _advantage(record: ComparisonRecord, first: Appraisal, second: Appraisal) -> str:
    """The winner's lead over the runner-up: in what the rule ranks by, and then in cost."""
    if record.scores:
        gap = _cost_gap(record, first, second, names_second=True)
        return f"{_score_gap(record, first.name, second.name)}. {first.name} is {gap}"
    if record.figures_of_merit:
        gap = _cost_gap(record, first, second, names_second=False)
        return f"{_effectiveness_gap(record, first.name, second.name)}. It is {gap}"
    return _cost_gap(record, first, second, names_second=len(record.ranking) > 2)


def _score_gap(record: ComparisonRecord, first: str, second: str) -> str:
    """The two scores, with enough digits to tell them apart."""
    money = constant_money(record.model)
    _, scores = merits(record, money)
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        ahead = number(scores[first], digits)
        behind = number(scores[second], digits)
        if ahead != behind:
            break
    phrase = _SCORE_PHRASES[record.rule.method]
    words = phrase.format(ahead=ahead, behind=behind, currency=money.unit)
    return f"{words} for {second}"


def _effectiveness_gap(record: ComparisonRecord, first: str, second: str) -> str:
    words = f"more effectiveness per {record.model.currency} than {second}"
    behind = record.figures_of_merit[second]
    if not behind:
        return words
    return f"{percent(record.figures_of_merit[first] / behind - 1)} {words}"


def _cost_gap(
    record: ComparisonRecord, first: Appraisal, second: Appraisal, *, names_second: bool
) -> str:
    """How much cheaper or dearer `first` is, in words that follow "it is"."""
    cost = record.costs[first.name]
    other_cost = record.costs[second.name]
    if close(cost, other_cost):
        return f"equal in cost to {second.name}" if names_second else "equal in cost"
    gap = abs(other_cost - cost)
    words = constant_money(record.model).amount(gap)
    if record.rule.by_annual_cost:
        words += " a year"
    if min(cost, other_cost) < 0:
        # One of them earns more than it spends, so the gap is no share of a cost.
        words += " better off" if cost < other_cost else " worse off"
    else:
        if other_cost:
            words += f" ({percent(gap / other_cost)})"
        words += " cheaper" if cost < other_cost else " dearer"
    if names_second:
        words += f" than {second.name}"
    if record.rule.by_annual_cost:
        return f"{words} in equivalent annual cost"
    words += f" over {_period(first)}"
    if cost > other_cost:
        return words
    return f"{words}, and {_lead_over_time(first, second)}"


def _lead_over_time(cheaper: Appraisal, dearer: Appraisal) -> str:
    crossings = crossings_between(cheaper, dearer)
    if not crossings:
        return "never behind"
    words = f"ahead from year {crossings[-1]:.1f}"
    if len(crossings) > 1:
        words += f" (the lead changes {len(crossings)} times)"
    return words


def _period(appraisal: Appraisal) -> str:
    """The years whose costs count."""
    first_year = appraisal.alternative.timeline.first_counted
    if not first_year:
        return count(appraisal.years, "year")
    if first_year == appraisal.years:
        return f"year {first_year}"
    return f"years {first_year} to {appraisal.years}"
