import math
import subprocess
import sys

import numpy as np
import pytest

from lcc_engine.numerics.roots import bisect, find_root, narrow_to_first_change


@pytest.mark.parametrize("ends", [(0.0, 2.0), (2.0, 0.0)])
def test_a_root_is_found_with_the_ends_in_either_order(ends):
    root = find_root(lambda x: x * x - 2, *ends, tolerance=1e-13)
    assert root == pytest.approx(math.sqrt(2), abs=1e-13)


def test_ends_of_the_same_sign_are_refused():
    with pytest.raises(ValueError, match="signs"):
        find_root(math.exp, 0.0, 1.0, tolerance=1e-6)


def test_bisection_closes_every_bracket_on_its_own_root():
    squares = np.array([[2.0, 3.0], [5.0, 7.0]])
    low, high = bisect(lambda x: x * x >= squares, np.zeros((2, 2)), np.full((2, 2), 4.0))
    assert (low * low < squares).all()
    assert high == pytest.approx(np.sqrt(squares), abs=2e-15)


def test_bisection_leaves_an_end_alone_if_the_change_lies_beyond_it():
    changes_at = np.array([-1.0, 0.3, 2.0])
    low, high = bisect(lambda x: x >= changes_at, np.zeros(3), np.ones(3), halvings=3)
    assert low.tolist() == [0, 0.25, 0.875]
    assert high.tolist() == [0.125, 0.375, 1]


def test_narrowing_finds_the_first_of_several_changes_from_either_side():
    brackets = np.array([[0.1, 11.0], [14.0, 0.1]])
    narrowed = narrow_to_first_change(
        lambda points: np.sin(points[:, 1:]) < 0, brackets, steps=16, rounds=10
    )
    assert narrowed == pytest.approx(math.pi * np.array([[1, 1], [4, 4]]), abs=2e-11)


def test_narrowing_keeps_the_very_end_if_it_sees_no_change():
    narrowed = narrow_to_first_change(
        lambda points: points[:, 1:] > 9, np.array([[1.1, 0.1]]), steps=10, rounds=2
    )
    assert narrowed[0, 0] == pytest.approx(0.11)
    assert narrowed[0, 1] == 0.1


def test_importing_the_solvers_does_not_import_scipy():
    script = "import sys, lcc_engine.numerics.roots; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
