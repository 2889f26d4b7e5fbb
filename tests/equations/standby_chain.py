"""A standby group as a Markov chain over every single unit. It does not use the engine."""

from itertools import product

import numpy as np


def running_while_up(rates, times_out, needed, dormant=0.0, switch=1.0):
    """The share of the group's up time for which each unit runs.

    The earliest working units run. If a changeover fails, the failed unit keeps its place, and the
    group is down until that unit is back.
    """
    units = range(len(rates))
    states = [
        (works, stuck)
        for works in product([True, False], repeat=len(rates))
        for stuck in [None, *(unit for unit in units if not works[unit])]
    ]
    number = {state: index for index, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    runs = np.zeros((len(states), len(rates)))
    for (works, stuck), source in number.items():
        working = [unit for unit in units if works[unit]]
        running = working[: needed - (stuck is not None)]
        if stuck is None and len(working) >= needed:
            runs[source, running] = 1
        for unit in units:
            after = (*works[:unit], not works[unit], *works[unit + 1 :])
            if not works[unit]:
                moves = {None if unit == stuck else stuck: 1 / times_out[unit]}
            elif unit not in running:
                moves = {stuck: rates[unit] * dormant}
            elif stuck is None and len(working) > needed:
                moves = {None: rates[unit] * switch, unit: rates[unit] * (1 - switch)}
            else:
                moves = {stuck: rates[unit]}
            for then_stuck, rate in moves.items():
                generator[source, number[after, then_stuck]] += rate

    balance = (generator - np.diag(generator.sum(axis=1))).T
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(states))[0])
    return shares @ runs / shares[runs.any(axis=1)].sum()
