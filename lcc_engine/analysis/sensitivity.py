"""Which inputs drive each alternative's cost, and the gap between the best two."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.experiment import SPREAD, TAIL, one_at_a_time, over_design, undefined_ends
from lcc_engine.analysis.figures import Style, count, listing, percent, styled
from lcc_engine.analysis.monte_carlo import range_warnings
from lcc_engine.analysis.positions import described, label, spelt
from lcc_engine.analysis.responses import Responses
from lcc_engine.analysis.result import Cell, Column, Label, Result, Table
from lcc_engine.analysis.settings import checked_seed, one_of, whole_number
from lcc_engine.analysis.summaries import varies
from lcc_engine.arrays import Array
from lcc_engine.errors import refuse
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.distributions import UNBOUNDED
from lcc_engine.model.variables import Variable

_RANKED_BY = {"tornado": "swing", "morris": "mu_star", "sobol": "total"}
_DEFAULT_SAMPLES = {"morris": 100, "sobol": 4096}
_FEWEST_TO_TRUST = {"morris": 10, "sobol": 256}
_WIDEST_TRUSTED = {"morris": 0.25, "sobol": 0.1}
_LARGEST_DESIGN = 150_000_000
_MOST_SHOWN = 12
_STILL = {
    "morris": dict.fromkeys(("mu", "mu_star", "sigma", "mu_star_error"), 0.0),
    "sobol": dict.fromkeys(("first_order", "first_order_error", "total", "total_error"), 0.0),
}


@dataclass
class Drivers:
    """What moves one response, strongest first."""

    name: str | None  # None for the gap between the best two
    base: float
    unit: str
    varies: bool
    inputs: dict[Variable, dict[str, float]]
    pairs: dict[tuple[Variable, Variable], dict[str, float]] = field(default_factory=dict)


class Sensitivity(Result):
    """Tornado swings, Morris effects or Sobol indices, for each alternative and for the gap between the best two."""

    def __init__(
        self,
        model: Model,
        method: str = "tornado",
        of: str | None = None,
        inputs: Sequence[str] = (),
        samples: int | None = None,
        seed: int | None = None,
        second_order: bool = False,
    ) -> None:
        self._method, self._seed = one_of("method", method, list(_RANKED_BY)), checked_seed(seed)
        if second_order and self._method != "sobol":
            raise refuse("second-order indices come from the Sobol method", "Add --method sobol.")
        self._responses = responses = Responses(model, of)
        self._model, self._second_order = responses.model, second_order
        self._variables = self._chosen(inputs)
        super().__init__(model.title, [*model.warnings, *range_warnings(self._variables)])
        self._samples = self._sample_size(samples) if self._method != "tornado" else None
        self._drivers = self._global(self._samples) if self._samples else self._tornado()
        key = _RANKED_BY[self._method]
        for each in self._drivers:
            own = [pair for pair in each.inputs.items() if self._concerns(each, *pair)]
            each.inputs = dict(sorted(own, key=lambda pair: -pair[1][key]))

    def _chosen(self, names: Sequence[str]) -> list[Variable]:
        variables = self._model.variables
        if names:
            return variables.named(names)
        declared, affecting = variables.uncertain(), variables.affecting(self._responses.nodes)
        if self._method != "tornado" and declared:
            return declared
        if not (chosen := list(dict.fromkeys([*declared, *(each for each in affecting if each.rest)]))):
            raise refuse(f"{self._responses.subject} depends on no stated number", "Choose another value with --of.")
        return chosen

    def _concerns(self, drivers: Drivers, variable: Variable, figures: dict[str, float]) -> bool:
        names = [drivers.name] if drivers.name else [self._responses.names[index] for index in self._responses.pair]
        return any(map(variable.is_in, names)) or figures[_RANKED_BY[self._method]] > 0

    def _sample_size(self, asked: int | None) -> int:
        inputs = len(self._variables)
        samples = whole_number("samples", _DEFAULT_SAMPLES[self._method] if asked is None else asked, 2, 2**22)
        if self._method == "sobol":
            samples = 1 << (samples - 1).bit_length()
        if (size := samples * inputs * (inputs * (1 + self._second_order) + 2)) > _LARGEST_DESIGN:
            cause = f"{samples:,} samples of {count(inputs, 'input')} need {size:,} values; the limit is {_LARGEST_DESIGN:,}"
            raise refuse(cause, "Lower --samples, or screen with the tornado and name the drivers with --input.")
        return samples

    def _response(self, row: int, outputs: Array) -> Drivers:
        responses = self._responses
        own = outputs[row]
        known = np.append(own[np.isfinite(own)], responses.base[row] if self._method == "tornado" else [])
        moving = varies(known, responses.size(row, outputs))
        return Drivers([*responses.names, None][row], float(responses.base[row]), responses.units[row], moving, {})

    def _tornado(self) -> list[Drivers]:
        outputs, values = one_at_a_time(self._responses, self._variables)
        self.warnings += tuple(undefined_ends(self._variables, outputs))
        found = [self._response(row, outputs) for row in range(len(outputs))]
        for row, drivers in enumerate(found):
            for variable, own, ends in zip(self._variables, outputs.swapaxes(0, 1), values.tolist(), strict=True):
                low, high = own[row].tolist()
                known = np.array([each for each in (low, high, drivers.base) if np.isfinite(each)])
                swing = float(np.ptp(known)) if varies(known, self._responses.size(row, own)) else 0.0
                drivers.inputs[variable] = {
                    "low": low,
                    "high": high,
                    "swing": swing,
                    "input_low": ends[0],
                    "input_high": ends[1],
                }
        return found

    def _global(self, samples: int) -> list[Drivers]:
        from lcc_engine.analysis import indices

        variables, is_sobol = self._variables, self._method == "sobol"
        if is_sobol:
            design = indices.sobol_design(len(variables), samples, self._seed, self._second_order)
        else:
            design = indices.morris_design(len(variables), samples, self._seed)
        found, everything = [], over_design(self._responses, variables, design, whole_laws=is_sobol)
        for row, outputs in enumerate(everything):
            found.append(drivers := self._response(row, everything))
            if not drivers.varies:
                singles = [_STILL[self._method]] * len(variables)
            elif is_sobol:
                singles, pairs = indices.sobol_indices(len(variables), outputs, self._second_order)
                ranked = sorted(pairs.items(), key=lambda pair: -pair[1]["index"])
                drivers.pairs = {
                    (variables[one], variables[other]): figures
                    for (one, other), figures in ranked
                    if singles[one]["total"] and singles[other]["total"]
                }
            else:
                singles = indices.morris_indices(design, outputs, self._seed)
            drivers.inputs = dict(zip(variables, singles, strict=True))
        return found

    @property
    def _is_trustworthy(self) -> bool:
        if self._samples is None or not any(each.varies for each in self._drivers):
            return True
        for each in (each for each in self._drivers if each.varies and each.inputs):
            scale = 1 if self._method == "sobol" else max(figures["mu_star"] for figures in each.inputs.values())
            estimates = (*each.inputs.values(), *each.pairs.values())
            errors = [value for figures in estimates for key, value in figures.items() if key.endswith("error")]
            if max(errors) > _WIDEST_TRUSTED[self._method] * scale:
                return False
        return self._samples >= _FEWEST_TO_TRUST[self._method]

    def _subject(self, drivers: Drivers) -> str:
        if drivers.name is None:
            best, second = (self._responses.names[index] for index in self._responses.pair)
            return f"{second} less {best}"
        return drivers.name

    def _style(self, drivers: Drivers) -> Style:
        return "money" if drivers.unit == self._model.currency != "" else "number" if drivers.unit else "probability"

    @property
    def finding(self) -> str:
        drivers, responses = self._drivers[-1], self._responses
        names = [responses.names[index] for index in responses.pair]
        subject = f"the gap between {listing(names)}" if names else f"the {responses.words} of {drivers.name}"
        if not drivers.varies:
            return f"{subject[0].upper()}{subject[1:]} does not vary with these inputs."
        (top, figures), *_ = drivers.inputs.items()

        def amount(value: float) -> str:
            return f"{styled(value, self._style(drivers))} {drivers.unit}".strip()

        if self._method == "sobol":
            detail = f"{percent(min(figures['total'], 1))} of its variance, with interactions"
        else:
            detail = f"{amount(figures[_RANKED_BY[self._method]])} across its range"
        sentences = [f"{top.name} moves {subject} most: {detail}."]
        if self._method == "tornado" and names:
            flipping = [
                variable.name
                for variable, each in drivers.inputs.items()
                if each["swing"] and any(each[end] * drivers.base < 0 for end in ("low", "high"))
            ]
            closers = (
                f"{count(len(flipping), 'input')} can reverse it alone" if flipping else "no input reverses it alone"
            )
            sentences.append(f"The gap is {amount(abs(drivers.base))}, and {closers}.")
        if not self._is_trustworthy:
            sentences.append("The sample is too small to trust: raise --samples at least fourfold.")
        return " ".join(sentences)

    @property
    def conventions(self) -> list[str]:
        variables, lines = self._variables, []
        assumed = sum(not each.distribution for each in variables)
        ranges = [f"{count(len(variables) - assumed, 'input')} over the declared range"] * (assumed < len(variables))
        ranges += [f"{count(assumed, 'input')} by ±{100 * SPREAD:g} %, or as far as is valid"] * (assumed > 0)
        lines.append(f"Varied: {listing(ranges)}. A series moves as one.")
        if self._method != "sobol" and any(each.distribution in UNBOUNDED for each in variables):
            lines.append(f"Normal and lognormal inputs run from percentile {100 * TAIL:g} to {100 - 100 * TAIL:g}.")
        if self._samples:
            unit = "trajectories" if self._method == "morris" else "base samples"
            lines.append(f"{self._samples:,} {unit}, seed {self._seed}. Errors are half-widths of 95 % intervals.")
        if self._model.correlations:
            lines.append("The declared correlations are left out here; lcc risk honours them.")
        return lines + conventions(self._model)

    def _data(self) -> dict[str, Any]:
        def data(drivers: Drivers) -> dict[str, Any]:
            inputs = {
                label(each, drivers.name).key: figures | described(each) for each, figures in drivers.inputs.items()
            }
            pairs = [{"between": [each.name for each in pair], **figures} for pair, figures in drivers.pairs.items()]
            own = {"base": drivers.base, "unit": drivers.unit, "varies": drivers.varies, "inputs": inputs}
            return own | ({"second_order": pairs} if self._second_order else {})

        between = [self._responses.names[index] for index in self._responses.pair]
        return {
            "method": self._method,
            "of": self._responses.subject,
            "samples": self._samples,
            "seed": self._seed if self._samples else None,
            "trustworthy": self._is_trustworthy,
            "alternatives": {each.name: data(each) for each in self._drivers if each.name},
            "difference": {"between": between, **data(self._drivers[-1])} if between else None,
        }

    def _tables(self) -> list[Table]:
        tables = []
        for each in sorted(self._drivers, key=lambda each: each.name is not None):
            name = join_name(("alternatives", each.name)) if each.name else "difference"
            words = self._responses.words if each.name else self._responses.gap_words
            title = f"{self._subject(each)}: {words}, {styled(each.base, self._style(each))} {each.unit}".strip()
            moving = [
                pair for pair in each.inputs.items() if pair[1][_RANKED_BY[self._method]] > 1e-12 * bool(self._samples)
            ]
            rows = [self._row(each, *pair) for pair in moving]
            note = "" if each.varies else "It does not vary with these inputs."
            tables.append(Table(name, title, self._columns(each), rows, note=note, most=_MOST_SHOWN))
            if each.pairs:
                columns = [Column("Pair"), Column("Second order", "index"), Column("Error", "index", "±")]
                rows = [
                    [" and ".join(label(one, each.name).text for one in pair), *figures.values()]
                    for pair, figures in each.pairs.items()
                ]
                tables.append(Table(f"{name}.pairs", f"{self._subject(each)}: interactions", columns, rows, most=5))
        return tables

    def _columns(self, drivers: Drivers) -> list[Column]:
        style = self._style(drivers)
        plain: Style = "money" if style == "money" else "number"
        if self._method == "tornado":
            return [Column("Input"), Column("Range"), Column("At low", style), Column("At high", style)]
        if self._method == "morris":
            return [
                Column("Input"),
                Column("Mean effect (mu*)", plain),
                Column("Error", plain, "±"),
                Column("Spread (sigma)", plain),
            ]
        first = [Column("First order", "index"), Column("First-order error", "index", "±")]
        return [Column("Input"), *first, Column("Total", "index"), Column("Total error", "index", "±")]

    def _row(self, drivers: Drivers, variable: Variable, figures: dict[str, float]) -> list[Cell | Label]:
        name = label(variable, drivers.name)
        if self._method == "sobol":
            return [name, *figures.values()]
        if self._method == "morris":
            return [name, *(figures[key] for key in ("mu_star", "mu_star_error", "sigma"))]
        low, high = figures["input_low"], figures["input_high"]
        span = (
            f"{spelt(variable, low, 4, unit=False)} to {spelt(variable, high, 4)}"
            if np.isfinite(low + high)
            else "declared"
        )
        return [name, span, figures["low"], figures["high"]]

    def _export(self) -> Table:
        keys = list(next(figures for each in self._drivers for figures in each.inputs.values()))
        rows: list[list[Cell]] = [
            [self._subject(each), variable.name, *(value if np.isfinite(value) else None for value in figures.values())]
            for each in self._drivers
            for variable, figures in each.inputs.items()
        ]
        return Table("inputs", "", [Column("of"), Column("input"), *(Column(key, "number") for key in keys)], rows)
