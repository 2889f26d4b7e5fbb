"""Warns where a switch value, or the lack of one, rests on costs that slip out of the study."""

from collections.abc import Mapping

import numpy as np

from lcc_engine.analysis.break_even.record import Sweep, Switch
from lcc_engine.analysis.break_even.switch_values import search_range
from lcc_engine.analysis.draws.overruns import overruns_in_trials, slip_inputs
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable

# An end of a search may not be valid, so the way to it is tried too.
_TRIALS_ALONG_A_SEARCH = 33


def search_overruns(
    model: Model, changes: Mapping[Variable, list[Switch]], sweep: Sweep | None
) -> list[Problem]:
    """The warnings for each input that moves a slip, and for a sweep over one."""
    warnings = []
    for variable in slip_inputs(model, list(changes)):
        if switches := changes[variable]:
            positions = np.array([switch.position for switch in switches])
            when = f"where {variable.name} changes the choice"
        else:
            positions = np.linspace(*search_range(variable), _TRIALS_ALONG_A_SEARCH)
            when = f"in the search over {variable.name}"
        warnings += overruns_in_trials(model, [variable], positions[None], when)
    if sweep:
        grid = np.array([axis.ravel() for axis in np.meshgrid(*sweep.axes)])
        warnings += overruns_in_trials(model, sweep.variables, grid, "in the sweep")
    return warnings
