import numpy as np
import pytest

from lcc_engine.errors import ModelError
from lcc_engine.ram.policies.crews import cheapest_crews, repair_queue


def test_the_reference_technicians():
    costs = [200 * crews + 2500 * repair_queue(3, crews, 0.2).down for crews in (1, 2, 3)]
    assert costs == pytest.approx([1820.76, 1664.43, 1850.00], abs=0.005)
    assert repair_queue(3, 2, 0.2).running == pytest.approx(2.494226, abs=5e-7)
    assert cheapest_crews(3, 0.2, 200, 2500) == 2


def test_limits_of_a_large_fleet():
    assert repair_queue(5000, 5000, 0.25) == pytest.approx((4000, 1000, 0))
    # Crews that are never idle finish repairs as fast as the running systems fail.
    assert repair_queue(5000, 10, 0.25).running == pytest.approx(40)
    assert repair_queue(7, 1, 0) == (7, 0, 0)


def test_the_search_agrees_with_trying_every_number():
    random = np.random.default_rng(2)
    for _ in range(60):
        systems = int(random.integers(1, 80))
        load = 10 ** random.uniform(-3, 1)
        down = 10 ** random.uniform(-1, 3)
        costs = [
            crews + down * repair_queue(systems, crews, load).down
            for crews in range(1, systems + 1)
        ]
        assert cheapest_crews(systems, load, 1, down) == 1 + np.argmin(costs)


@pytest.mark.parametrize(
    "arguments", [(0, 1, 1), (2.5, 1, 1), (2_000_000, 1, 1), (3, 0, 1), (3, 1.5, 1), (3, 1, -1)]
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(ModelError):
        repair_queue(*arguments)
