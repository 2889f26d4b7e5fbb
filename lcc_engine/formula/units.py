"""Units and their algebra. Values are held in base units, so units matter only at compile time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.resources import files
from typing import Literal, cast

import pint

from lcc_engine.errors import Refusal
from lcc_engine.formula.currencies import signs_for

Clock = Literal["use", "calendar", "mixed"]
# Names of units or of dimensions, each with its power.
Powers = tuple[tuple[str, float], ...]

CALENDAR = ("day", "week", "fortnight", "month", "quarter", "year")
HIGHEST_POWER = 12
# Plain numbers with a name, which a product with any other unit does without.
_ABSORBED = ("percent", "ppm", "ea")
# A thing that a study counts is known to pint by this and its name in hexadecimal, which is safe
# whatever the name.
_COUNTED = "counted_"
# The line of units.txt after which a spelling yields to a study's own word.
_YIELDING = "# Yielding units."
# Further yielding spellings, of units that are defined above that line.
_YIELDING_ALIASES = {
    "month": ("mth", "mths"),
    "L": ("ltr", "ltrs"),
    "kg": ("kgs",),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "cm": ("centimetre", "centimetres", "centimeter", "centimeters"),
    "Btu": ("Btus",),
    "MMBtu": ("MMBtus",),
    "kWh": ("kWhr", "kWhrs", "kWhs"),
    "kW": ("kilowatt", "kilowatts"),
    "MW": ("megawatt", "megawatts"),
    "GW": ("gigawatt", "gigawatts"),
}
# Powers are rounded, so that a cube root cubed is the unit again.
_FACTOR_DECIMALS = 9
_DIMENSION_DECIMALS = 6
_SMALLEST_SCALE = 1e-100
_LARGEST_SCALE = 1e100


@dataclass(frozen=True, eq=False)
class Unit:
    """A unit as written. `h/day` keeps both factors, because they tell use from calendar time.

    Attributes:
        system: The units of its study.
        factors: The units that it is a product of.
        dimension: What it measures, in pint's dimensions.
        scale: The base units in one of this unit.
        mixed: Whether it is that of a sum of use and calendar time.
        free: Whether it is that of a bare zero, which fits anywhere.
    """

    system: "UnitSystem" = field(repr=False)
    factors: Powers
    dimension: Powers
    scale: float
    mixed: bool = False
    free: bool = False

    def __mul__(self, other: "Unit") -> "Unit":
        return _product(self, other, 1)

    def __truediv__(self, other: "Unit") -> "Unit":
        return _product(self, other, -1)

    def __pow__(self, exponent: float) -> "Unit":
        return _product(self.system.plain, self, exponent)

    def __str__(self) -> str:
        above = [_spell(name, power) for name, power in self.factors if power > 0]
        below = [_spell(name, -power) for name, power in self.factors if power < 0]
        return "*".join(above) + "".join(f"/{factor}" for factor in below)

    def matches(self, other: "Unit") -> bool:
        """Whether values in the two units can be added or compared."""
        return self.free or other.free or self.dimension == other.dimension

    def has(self, name: str) -> bool:
        """Whether the unit of this name is one of its factors."""
        return any(factor == name for factor, _ in self.factors)

    def describe(self) -> str:
        """The unit as a message names it."""
        return str(self.simplified()) or "a plain number"

    @property
    def calendar_power(self) -> float:
        """The sum of the powers of its days, weeks, months and years."""
        return sum(power for name, power in self.factors if name in CALENDAR)

    @property
    def clock(self) -> Clock:
        """Which clock an interval or a rate in this unit runs on."""
        if self.mixed:
            return "mixed"
        time = dict(self.dimension).get("[time]", 0)
        return "calendar" if time * self.calendar_power > 0 else "use"

    def simplified(self) -> "Unit":
        """The shortest unit of the same dimension and clock, for display."""
        return _simplified(self)

    def shared_with(self, other: "Unit") -> "Unit":
        """The unit of a sum, or of any choice between two matching values."""
        if self.free:
            return other
        if other.free:
            return self
        if "[time]" in dict(self.dimension) and self.clock != other.clock:
            return self.system.unit(dict(self.factors), mixed=True)
        if self.dimension or self.factors == other.factors:
            return self
        # Two duty cycles, such as h/day and h/year, still give one. Other ratios lose their names.
        if self.calendar_power and other.calendar_power:
            return self
        return self.system.plain


class UnitSystem:
    """The units of one study: its calendar, its currencies and the things it counts.

    Attributes:
        currency: The code of the study's currency, if it has one.
        foreign: The codes of the currencies that it has exchange rates for.
        spellings: The name of the unit that each word or sign stands for.
        reserved: The spellings that are units whatever else the study calls by them. The others
            came after the first release, and so yield to a user's own word.
    """

    def __init__(
        self,
        days_per_year: float,
        currency: str | None,
        foreign: Iterable[str],
        counted: Iterable[str],
    ) -> None:
        self.currency = currency
        self.foreign = tuple(foreign)
        definitions = files(__package__).joinpath("units.txt").read_text("utf-8")
        first, _, later = definitions.partition(_YIELDING)
        lines = first.splitlines()
        yielding = later.splitlines()[1:]
        lines.append(f"year = {days_per_year!r} * day = _ = years = yr = yrs = y = annum")
        lines.append("month = year / 12 = _ = months = mo")
        self.spellings = _spellings(lines) | {"%": "percent"}
        lines += yielding
        codes = [code for code in (currency, *self.foreign) if code]
        # Every currency is one unit of money here. Exchange rates vary, so they are in the graph.
        lines += [f"{code} = money" for code in codes]
        self.spellings |= {code: code for code in codes} | signs_for(currency)
        for word in counted:
            if word.lower() not in {known.lower() for known in self.spellings}:
                name = _COUNTED + word.encode().hex()
                lines.append(f"{name} = [{name}]")
                # A plural never takes the place of another unit's spelling.
                plurals = {f"{word}s": name, f"{word}es": name}
                self.spellings = plurals | self.spellings | {word: name}
        self.reserved = frozenset(self.spellings)
        self.spellings |= _yielding_spellings(yielding, self.reserved)
        self._registry: pint.UnitRegistry[float] = pint.UnitRegistry(None, on_redefinition="ignore")
        self._registry.load_definitions(lines)
        self._units: dict[tuple[Powers, bool], Unit] = {}
        self.plain = self.unit({})
        self.free = Unit(self, (), (), 1.0, free=True)
        self.hour = self.unit({"h": 1})
        self.day = self.unit({"day": 1})
        self.year = self.unit({"year": 1})
        self.percent = self.unit({"percent": 1})
        self.money = self.unit({currency or "money": 1})

    def unit(self, factors: Mapping[str, float], mixed: bool = False) -> Unit:
        """The unit with these factors. Asked for again, it is the same object."""
        powers = _rounded(factors.items(), _FACTOR_DECIMALS)
        if (powers, mixed) not in self._units:
            self._units[powers, mixed] = self._new_unit(powers, mixed)
        return self._units[powers, mixed]

    def _new_unit(self, factors: Powers, mixed: bool) -> Unit:
        if not all(abs(power) <= HIGHEST_POWER for _, power in factors):
            cause = f"raises a unit beyond the power {HIGHEST_POWER}"
            raise Refusal(cause, "Divide by the unit first.")
        product = self._registry.Unit(self._registry.UnitsContainer(dict(factors)))
        dimensionality = cast(Mapping[str, float], product.dimensionality)
        dimension = _rounded(sorted(dimensionality.items()), _DIMENSION_DECIMALS)
        scale = float(cast(float, self._registry.get_root_units(product)[0]))
        if not _SMALLEST_SCALE < scale < _LARGEST_SCALE:
            raise Refusal("has a unit too large to convert", "Use a simpler unit.")
        return Unit(self, factors, dimension, scale, mixed and "[time]" in dict(dimension))


@lru_cache(maxsize=16)
def unit_system(
    days_per_year: float = 365.0,
    currency: str | None = None,
    foreign: tuple[str, ...] = (),
    counted: tuple[str, ...] = (),
) -> UnitSystem:
    """The units of a study. Studies that state the same share them, since pint is slow to load."""
    return UnitSystem(days_per_year, currency, foreign, counted)


def _rounded(powers: Iterable[tuple[str, float]], decimals: int) -> Powers:
    """The powers rounded, without those that are then zero."""
    rounded = [(name, round(power, decimals)) for name, power in powers]
    return tuple((name, power) for name, power in rounded if power)


def _spellings(definitions: list[str]) -> dict[str, str]:
    """The unit for each name and alias in lines of the form `name = size = _ = alias`."""
    spellings: dict[str, str] = {}
    for line in definitions:
        if line and not line.startswith(("#", "money")):
            name, _, *aliases = line.split(" = ")
            spellings |= {word: name for word in (name, *aliases) if word != "_"}
    return spellings


def _yielding_spellings(definitions: list[str], reserved: frozenset[str]) -> dict[str, str]:
    """The later spellings that a study has left free, in any letter case and with any power."""
    spellings = _spellings(definitions)
    for name, aliases in _YIELDING_ALIASES.items():
        spellings |= dict.fromkeys(aliases, name)
    taken = {word.lower() + power for word in reserved for power in ("", "2", "3")}
    return {word: name for word, name in spellings.items() if word.lower() not in taken}


def _spell(name: str, power: float) -> str:
    if name.startswith(_COUNTED):
        name = bytes.fromhex(name.removeprefix(_COUNTED)).decode()
    if name == "percent":
        name = "%"
    return name if power == 1 else f"{name}^{power:g}"


@lru_cache(maxsize=4096)
def _product(left: Unit, right: Unit, exponent: float) -> Unit:
    """One unit times a power of another."""
    if left.free or right.free:
        return left.system.free
    factors = dict(left.factors)
    for name, power in right.factors:
        factors[name] = factors.get(name, 0) + power * exponent
    if left.factors and right.factors:
        # A share of something is that thing: 10 % of 50 EUR is 5 EUR.
        factors = {name: power for name, power in factors.items() if name not in _ABSORBED}
    return left.system.unit(factors, left.mixed or right.mixed)


@lru_cache(maxsize=1024)
def _simplified(unit: Unit) -> Unit:
    system = unit.system
    if unit.free:
        return system.plain
    if not unit.dimension:
        is_duty_cycle = len(unit.factors) == 2 and unit.calendar_power == -1
        return unit if is_duty_cycle or unit is system.percent else system.plain
    # Try each factor alone, its inverse, and then each over another.
    singles = [system.unit({name: 1}) for name, _ in unit.factors] + [system.hour]
    singles = [single for single in singles if single.dimension]
    candidates = [single**power for single in singles for power in (1, -1)]
    candidates += [above / below for above in singles for below in singles]
    clock = "use" if unit.mixed else unit.clock
    for candidate in candidates:
        if candidate.dimension == unit.dimension and candidate.clock == clock:
            return candidate
    return unit
