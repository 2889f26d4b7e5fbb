"""Seeded random structures against a list of all their states, with each back end of dd."""

import itertools
import math
import random
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.logic import Gate
from lcc_engine.ram.structure.structure import Structure


@pytest.fixture(params=["cudd", "autoref"])
def chance(request, monkeypatch):
    if request.param == "cudd":
        pytest.importorskip("dd.cudd")
    else:
        pytest.importorskip("dd.autoref")
        monkeypatch.setitem(sys.modules, "dd.cudd", None)
    return random.Random(request.param)


def random_gate(chance, kinds, depth):
    if depth == 0:
        return chance.choice("abcdefg")
    kind = chance.choice(kinds)
    count = 1 if kind == "not" else chance.randint(2, 4)
    inputs = tuple(random_gate(chance, kinds, chance.randrange(depth)) for _ in range(count))
    return Gate(kind, inputs, chance.randint(1, count) if kind in ("at_least", "k_of_n") else 0)


def holds(gate, true):
    if isinstance(gate, str):
        return gate in true
    count = sum(holds(part, true) for part in gate.inputs)
    if gate.kind in ("not", "xor"):
        return count % 2 == (gate.kind == "xor")
    return count >= (gate.k or (1 if gate.kind in ("or", "parallel") else len(gate.inputs)))


def connected(links, failed):
    reached = {"in"}
    while more := {end for start, end in links if start in reached} - failed - reached:
        reached |= more
    return "out" in reached


def minimal(sets):
    return {members for members in sets if not any(other < members for other in sets)}


def check(structure, fails, chance):
    names = structure.components
    everything = frozenset(names)
    states = [
        frozenset(members)
        for size in range(len(names) + 1)
        for members in itertools.combinations(names, size)
    ]
    down = {state for state in states if fails(state)}
    given = {
        name: chance.choice([chance.random(), chance.random(), 10 ** -chance.uniform(1, 4)])
        for name in names
    }
    vector = list(given.values())

    def total(states, chances=given):
        return math.fsum(
            math.prod(q if name in state else 1 - q for name, q in chances.items())
            for state in states
        )

    top = total(down)
    assert_allclose(structure.probabilities(vector), [total(set(states) - down), top], rtol=1e-12)
    coherent = all(state | {name} in down for state in down for name in names)
    assert structure.is_coherent == coherent
    assert structure.single_points == tuple(
        name for name in names if all(state | {name} in down for state in states)
    )

    cuts = minimal(down)
    paths = minimal({everything - state for state in states if state not in down})
    for found, expected in ((structure.cut_sets(), cuts), (structure.path_sets(), paths)):
        assert (set(map(frozenset, found.sets)), found.count) == (expected, len(expected))
        assert list(map(len, found.sets)) == sorted(map(len, expected))
    likeliest = [
        math.prod(map(given.get, members)) for members in structure.cut_sets(3, vector).sets
    ]
    assert_allclose(
        likeliest,
        sorted((math.prod(map(given.get, members)) for members in cuts), reverse=True)[:3],
    )

    failed, working = (np.array([total(down, given | {name: q}) for name in names]) for q in (1, 0))
    unions = [
        total(state for state in down if any(name in cut and cut <= state for cut in cuts))
        for name in names
    ]
    measures = structure.importance(vector)
    assert_allclose(structure.birnbaum(vector), failed - working, atol=1e-14)
    assert_allclose(measures.birnbaum, failed - working, atol=1e-14)
    with np.errstate(all="ignore"):
        assert_allclose(measures.criticality, (top - working) / top, atol=1e-12)
        assert_allclose(
            measures.fussell_vesely, np.divide(unions, top) if coherent else np.nan, rtol=1e-12
        )
        assert_allclose(measures.risk_achievement, failed / top, rtol=1e-12)
        assert_allclose(measures.risk_reduction, top / working, rtol=1e-12)


@pytest.mark.parametrize(
    "kinds", [("and", "or", "at_least"), ("and", "or", "at_least", "not", "xor")]
)
def test_fault_trees(chance, kinds):
    for _ in range(40):
        top = random_gate(chance, kinds, 4)
        check(Structure.from_fault_tree(top), lambda failed, top=top: holds(top, failed), chance)


def test_block_diagrams(chance):
    for _ in range(30):
        top = random_gate(chance, ("series", "parallel", "k_of_n"), 4)
        check(
            Structure.from_blocks(top),
            lambda failed, top=top: not holds(top, set("abcdefg") - failed),
            chance,
        )


def test_networks_with_loops(chance):
    solved = 0
    for _ in range(80):
        links = [(chance.choice("abcdef"), chance.choice("abcdef")) for _ in range(14)]
        links += [("in", chance.choice("abc")) for _ in range(2)] + [
            (chance.choice("cdef"), "out") for _ in range(2)
        ]
        try:
            network = Structure.from_links(links)
        except ModelError:
            assert on_paths(links, ("in",)) != {name for link in links for name in link}
            continue
        check(network, lambda failed, links=links: not connected(links, failed), chance)
        solved += 1
    assert solved > 15


def on_paths(links, path):
    if path[-1] == "out":
        return set(path)
    return set().union(
        *(
            on_paths(links, (*path, end))
            for start, end in links
            if start == path[-1] and end not in path
        )
    )
