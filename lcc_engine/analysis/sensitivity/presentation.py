"""Which inputs drive each alternative's cost, and the gap between the best two."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.draws.monte_carlo import range_warnings
from lcc_engine.analysis.draws.positions import described, label
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.sensitivity.drivers import RANKED_BY, Drivers
from lcc_engine.analysis.sensitivity.experiment import (
    SPREAD,
    one_at_a_time,
    over_design,
    undefined_ends,
)
from lcc_engine.analysis.sensitivity.responses import Responses
from lcc_engine.analysis.settings import checked_seed, one_of, whole_number
from lcc_engine.errors import refuse
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import Style, count, listing, percent
from lcc_engine.results.tables import Cell, Column, Table
from lcc_engine.statistics.distributions import TAIL, UNBOUNDED
from lcc_engine.statistics.summaries import varies

_DEFAULT_SAMPLES = {"morris": 100, "sobol": 4096}
_FEWEST_TO_TRUST = {"morris": 10, "sobol": 256}
_WIDEST_TRUSTED = {"morris": 0.25, "sobol": 0.1}
_LARGEST_DESIGN = 150_000_000
_STILL = {
    "morris": dict.fromkeys(("mu", "mu_star", "sigma", "mu_star_error"), 0.0),
    "sobol": dict.fromkeys(("first_order", "first_order_error", "total", "total_error"), 0.0),
}


class SensitivityPresentation(CasePresentation):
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
        self._method, self._seed = one_of("method", method, list(RANKED_BY)), checked_seed(seed)
        if second_order and self._method != "sobol":
            raise refuse("second-order indices come from the Sobol method", "Add --method sobol.")
        self._responses = responses = Responses(model, of)
        self._model, self._second_order = responses.model, second_order
        self._variables = self._chosen(inputs)
        super().__init__(model, [*model.warnings, *range_warnings(self._variables)])
        self.alternatives = list(self._model.alternatives)
        self._samples = self._sample_size(samples) if self._method != "tornado" else None
        self._decisive: list[Variable] = []
        self._drivers = self._global(self._samples) if self._samples else self._tornado()
        key = RANKED_BY[self._method]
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
        if not (
            chosen := list(dict.fromkeys([*declared, *(each for each in affecting if each.rest)]))
        ):
            raise refuse(
                f"{self._responses.subject} depends on no stated number",
                "Choose another value with --of.",
            )
        return chosen

    def _concerns(self, drivers: Drivers, variable: Variable, figures: dict[str, float]) -> bool:
        names = (
            [drivers.name]
            if drivers.name
            else [self._responses.names[index] for index in self._responses.pair]
        )
        return any(map(variable.is_in, names)) or figures[RANKED_BY[self._method]] > 0

    def _sample_size(self, asked: int | None) -> int:
        inputs = len(self._variables)
        samples = whole_number(
            "samples", _DEFAULT_SAMPLES[self._method] if asked is None else asked, 2, 2**22
        )
        if self._method == "sobol":
            samples = 1 << (samples - 1).bit_length()
        if (size := samples * inputs * (inputs * (1 + self._second_order) + 2)) > _LARGEST_DESIGN:
            cause = f"{samples:,} samples of {count(inputs, 'input')} need {size:,} values; the limit is {_LARGEST_DESIGN:,}"
            raise refuse(
                cause,
                "Lower --samples, or screen with the tornado and name the drivers with --input.",
            )
        return samples

    def _response(self, row: int, outputs: Array) -> Drivers:
        responses = self._responses
        own = outputs[row]
        known = np.append(
            own[np.isfinite(own)], responses.base[row] if self._method == "tornado" else []
        )
        moving = varies(known, responses.size(row, outputs))
        name, unit = [*responses.names, None][row], responses.units[row]
        subject = name or " less ".join(
            responses.names[index] for index in reversed(responses.pair)
        )
        measure = responses.words if name else responses.gap_words
        style: Style = (
            "money" if unit == self._model.currency != "" else "number" if unit else "probability"
        )
        return Drivers(
            self._method, name, subject, measure, float(responses.base[row]), unit, style, moving
        )

    def _tornado(self) -> list[Drivers]:
        outputs, values, decisive = one_at_a_time(self._responses, self._variables)
        self._decisive = [
            each for each, decides in zip(self._variables, decisive, strict=True) if decides
        ]
        self.warnings += tuple(undefined_ends(self._variables, outputs))
        found = [self._response(row, outputs) for row in range(len(outputs))]
        for row, drivers in enumerate(found):
            for variable, own, ends in zip(
                self._variables, outputs.swapaxes(0, 1), values.tolist(), strict=True
            ):
                low, high = own[row].tolist()
                known = np.array([each for each in (low, high, drivers.base) if np.isfinite(each)])
                swing = (
                    float(np.ptp(known)) if varies(known, self._responses.size(row, own)) else 0.0
                )
                drivers.inputs[variable] = {
                    "low": low,
                    "high": high,
                    "swing": swing,
                    "input_low": ends[0],
                    "input_high": ends[1],
                }
        return found

    def _global(self, samples: int) -> list[Drivers]:
        from lcc_engine.statistics import sensitivity_indices as indices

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
            scale = (
                1
                if self._method == "sobol"
                else max(figures["mu_star"] for figures in each.inputs.values())
            )
            estimates = (*each.inputs.values(), *each.pairs.values())
            errors = [
                value
                for figures in estimates
                for key, value in figures.items()
                if key.endswith("error")
            ]
            if max(errors) > _WIDEST_TRUSTED[self._method] * scale:
                return False
        return self._samples >= _FEWEST_TO_TRUST[self._method]

    @property
    def finding(self) -> str:
        sentences = [self._strongest(self._drivers[-1])]
        if unqualified := self._responses.unqualified:
            verb = "misses" if len(unqualified) == 1 else "each miss"
            sentences.append(f"{listing(unqualified)} {verb} a requirement at the stated values.")
        if self._method == "tornado" and self._responses.pair:
            sentences.append(self._reversals(self._drivers[-1]))
        if not self._is_trustworthy:
            sentences.append("The sample is too small to trust: raise --samples at least fourfold.")
        return " ".join(sentences)

    def _strongest(self, drivers: Drivers) -> str:
        names = [self._responses.names[index] for index in self._responses.pair]
        subject = (
            f"the gap between {listing(names)}"
            if names
            else f"the {drivers.measure} of {drivers.name}"
        )
        if not drivers.varies:
            return f"{subject[0].upper()}{subject[1:]} does not vary with these inputs."
        (top, figures), *_ = drivers.inputs.items()
        if self._method == "sobol":
            detail = f"{percent(min(figures['total'], 1))} of its variance, with interactions"
        else:
            detail = f"{drivers.amount(figures[RANKED_BY[self._method]])} across its range"
        return f"{top.name} moves {subject} most: {detail}."

    def _reversals(self, gap: Drivers) -> str:
        if self._responses.is_decision:
            found, verb = self._decisive, "change the choice"
        else:
            ends = {each: (figures["low"], figures["high"]) for each, figures in gap.moving.items()}
            found, verb = (
                [each for each in ends if any(end * gap.base < 0 for end in ends[each])],
                "reverse its sign",
            )
        size = f"The gap is {gap.amount(abs(gap.base))}"
        if not found:
            return f"{size}, and no input can {verb} alone at an end of its range."
        return f"{size}, and {count(len(found), 'input')} can {verb} alone: {listing([each.name for each in found], 4)}."

    @property
    def conventions(self) -> list[str]:
        variables, lines = self._variables, []
        assumed = sum(not each.distribution for each in variables)
        ranges = [f"{count(len(variables) - assumed, 'input')} over the declared range"] * (
            assumed < len(variables)
        )
        ranges += [f"{count(assumed, 'input')} by ±{100 * SPREAD:g} %, or as far as is valid"] * (
            assumed > 0
        )
        lines.append(f"Varied: {listing(ranges)}. A series moves as one.")
        if self._method != "sobol" and any(each.distribution in UNBOUNDED for each in variables):
            lines.append(
                f"Normal and lognormal inputs run from percentile {100 * TAIL:g} to {100 - 100 * TAIL:g}."
            )
        if self._samples:
            unit = "trajectories" if self._method == "morris" else "base samples"
            lines.append(
                f"{self._samples:,} {unit}, seed {self._seed}. Errors are half-widths of 95 % intervals."
            )
        if self._model.correlations:
            lines.append("The declared correlations are left out here; lcc risk honours them.")
        return lines + conventions(self._model)

    def data(self) -> dict[str, Any]:
        def data(drivers: Drivers) -> dict[str, Any]:
            inputs = {
                label(each, drivers.name).key: figures | described(each)
                for each, figures in drivers.inputs.items()
            }
            pairs = [
                {"between": [each.name for each in pair], **figures}
                for pair, figures in drivers.pairs.items()
            ]
            own = {
                "base": drivers.base,
                "unit": drivers.unit,
                "varies": drivers.varies,
                "inputs": inputs,
            }
            return own | ({"second_order": pairs} if self._second_order else {})

        between = [self._responses.names[index] for index in self._responses.pair]
        judged = self._method == "tornado" and self._responses.is_decision
        return {
            "method": self._method,
            "of": self._responses.subject,
            "samples": self._samples,
            "seed": self._seed if self._samples else None,
            "trustworthy": self._is_trustworthy,
            "decisive_inputs": [each.name for each in self._decisive] if judged else None,
            "alternatives": {each.name: data(each) for each in self._drivers if each.name},
            "difference": {"between": between, **data(self._drivers[-1])} if between else None,
        }

    @property
    def _gap_first(self) -> list[Drivers]:
        return sorted(self._drivers, key=lambda each: each.name is not None)

    def tables(self) -> list[Table]:
        return [table for each in self._gap_first for table in each.tables()]

    def charts(self) -> list[Chart]:
        return [each.chart() for each in self._gap_first if each.moving]

    def main_table(self) -> Table:
        keys = list(next(figures for each in self._drivers for figures in each.inputs.values()))
        rows: list[list[Cell]] = [
            [
                each.subject,
                variable.name,
                *(value if np.isfinite(value) else None for value in figures.values()),
            ]
            for each in self._drivers
            for variable, figures in each.inputs.items()
        ]
        return Table(
            "inputs",
            "",
            [Column("of"), Column("input"), *(Column(key, "number") for key in keys)],
            rows,
        )
