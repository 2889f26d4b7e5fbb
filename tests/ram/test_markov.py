"""Markov chains.

The published cases are from Pohl, System Reliability. All other rates are invented.
"""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, special

from lcc_engine.errors import ModelError
from lcc_engine.ram.markov import chain as markov
from lcc_engine.ram.markov import steady as markov_steady
from lcc_engine.ram.markov.chain import MarkovChain

PAIR = [("up", "down"), ("down", "up")]
UNIT = MarkovChain(PAIR, "up", ["up"])
YEARS = 8760.0 * np.arange(1, 31)


def numbered(pairs, up=(), **options):
    """The chain from state 0, and the indices that put its states in numerical order."""
    chain = MarkovChain(
        [(str(a), str(b)) for a, b in pairs], "0", [str(state) for state in up], **options
    )
    return chain, np.argsort([int(state) for state in chain.states])


def line(length):
    return [(i, i + 1) for i in range(length)] + [(i + 1, i) for i in range(length)]


def machine_rates(count, failure, repair):
    return np.r_[failure * np.arange(count, 0, -1), repair * np.arange(1, count + 1)]


def binomial(count, chance):
    k = np.arange(count + 1)
    ways = special.gammaln(count + 1) - special.gammaln(k + 1) - special.gammaln(count - k + 1)
    return np.exp(ways + special.xlogy(k, chance) + special.xlog1py(count - k, -chance))


def machines_down(count, failure, repair, time):
    return binomial(count, failure / (failure + repair) * -np.expm1(-(failure + repair) * time))


def side_by_side(first, first_rates, second, second_rates):
    rows = np.max(first) + 1
    columns = np.max(second) + 1
    pairs = [(a * columns + j, b * columns + j) for a, b in first for j in range(columns)]
    pairs += [(i * columns + a, i * columns + b) for a, b in second for i in range(rows)]
    return pairs, np.r_[np.repeat(first_rates, columns), np.repeat(second_rates, rows)]


def test_two_repairs_at_once():
    pairs = [("up", "both"), ("both", "a"), ("both", "b"), ("a", "up"), ("b", "up")]
    chain = MarkovChain(pairs, "up", ["up"])
    assert chain.states == ("up", "both", "a", "b")
    assert chain.steady_state([0.01, 0.1, 0.2, 0.2, 0.1])[0] == pytest.approx(0.895522, abs=5e-7)


def test_cost_of_one_two_and_three_technicians():
    technicians = np.array([1, 2, 3])
    rates = [[6, 4, 2, *(10 * np.minimum([1, 2, 3], count))] for count in technicians]
    down = numbered(line(3))[0].steady_state(rates) @ np.arange(4)
    assert_allclose(200 * technicians + 2500 * down, [1820.76, 1664.43, 1850.00], atol=0.005)
    assert 3 - down[1] == pytest.approx(2.494226, abs=5e-7)


def test_first_machine_has_priority():
    chain, order = numbered([(0, 1), (0, 2), (1, 0), (2, 0), (1, 3), (2, 3), (3, 2)])
    shares = chain.steady_state([1, 2, 8, 10, 2, 1, 8])[order]
    assert_allclose([shares[0] + shares[2], shares[0] + shares[1]], [0.888889, 0.801457], atol=5e-7)


def test_failure_chance_per_cycle():
    chain = MarkovChain(PAIR[:1], "up", ["up"], stepwise=True)
    assert chain.transient([10 / 635_500], [5475]).probability[0, 0] == pytest.approx(
        0.917454, abs=5e-7
    )
    assert chain.mttf([10 / 635_500]) == pytest.approx(63_550)


def test_average_availability():
    rates = [1 / 1200, 1 / 400]
    assert UNIT.steady_state(rates)[0] == pytest.approx(0.75)
    assert UNIT.mttf(rates) == pytest.approx(1200)
    assert UNIT.transient(rates, [5000]).time_in[0, 0] / 5000 == pytest.approx(0.765000, abs=5e-7)


def test_stiff_rates_keep_tiny_results_precise():
    failure = 1e-9
    repair = 1e2
    chain, _ = numbered(line(2), up=[0, 1])
    rates = machine_rates(2, failure, repair)
    mttf = (3 * failure + repair) / (2 * failure**2)
    assert_allclose(
        chain.steady_state(rates), machines_down(2, failure, repair, np.inf), rtol=1e-12
    )
    assert_allclose(chain.mttf(rates), mttf, rtol=1e-12)
    failed = chain.transient(rates, [1e9, mttf], absorbing=True).probability[:, 2]
    assert_allclose(failed, -np.expm1(-np.array([1e9 / mttf, 1])), rtol=1e-9)


@pytest.mark.parametrize("count", [200, 3000])
def test_shares_spanning_more_than_a_float(count):
    shares = numbered(line(count))[0].steady_state(machine_rates(count, 1e3, 1.0))
    assert_allclose(shares, binomial(count, 1e3 / 1001), rtol=1e-9, atol=1e-150)


def test_zero_rates_change_the_closed_classes_of_a_draw():
    chain, _ = numbered([(0, 1), (0, 2), (1, 0), (2, 3), (3, 2)], up=[0, 1])
    rates = [[1, 1, 0, 1, 3], [1, 1, 1, 1, 3], [1, 0, 3, 1, 1], [0, 0, 1, 1, 1]]
    assert_allclose(
        chain.steady_state(rates),
        [[np.nan] * 4, [0, 0, 0.75, 0.25], [0.75, 0.25, 0, 0], [1, 0, 0, 0]],
    )
    assert chain.closed_classes(rates[0]) == [("1",), ("2", "3")]
    assert_allclose(chain.mttf(rates), [np.inf, 2, np.inf, np.inf])
    assert MarkovChain(PAIR, "down", ["up"]).mttf([1, 1]) == 0


def test_closed_classes_match_reachability_in_random_chains():
    generator = np.random.default_rng(1)
    pairs = [(a, b) for a in range(7) for b in range(7) if a != b]
    chain, _ = numbered(pairs)
    for rates in generator.random((200, len(pairs))) < 0.2:
        links = np.eye(7)
        links[tuple(np.transpose(pairs))] = rates
        reach = np.linalg.matrix_power(links, 7) > 0
        closed = [reach[i] for i in range(7) if reach[0, i] and reach[reach[i], i].all()]
        assert chain.closed_classes(rates) == sorted(
            {tuple(map(str, np.flatnonzero(row))) for row in closed}
        )


def test_periods_with_their_own_rates_match_the_matrix_exponential():
    generator = np.random.default_rng(2)
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (2, 0), (0, 1)]
    rates = generator.lognormal(0, 2, (3, 4, 6))
    lengths = np.array([[1, 1, 0, 2], [0.01, 5, 5, 5], [0, 30, 1, 1]])
    result = pickle.loads(pickle.dumps(numbered(pairs)[0])).transient(
        rates, lengths.cumsum(axis=1), by_period=True
    )
    assert_allclose(result.time_in.sum(axis=-1), lengths, rtol=1e-12)
    for draw in range(3):
        probability = np.eye(4)[0]
        for period in range(4):
            moves = np.zeros((4, 4))
            np.add.at(moves, tuple(np.transpose(pairs)), rates[draw, period])
            block = np.block([[moves - np.diag(moves.sum(axis=1)), np.eye(4)], [np.zeros((4, 8))]])
            probability, time_in = (
                probability @ linalg.expm(block * lengths[draw, period])[:4]
            ).reshape(2, 4)
            expected = [probability, time_in, time_in @ moves]
            assert_allclose(np.array(result)[:, draw, period], expected, rtol=1e-9, atol=1e-12)


def test_bad_and_extreme_draws_leave_the_others_alone():
    rates = [[1, 3], [-1, 1], [np.nan, 1], [np.inf, 1], [1e200, 1e200], [0, 0]]
    assert_allclose(
        UNIT.transient(rates, [1]).probability[:, 0, 1], [-np.expm1(-4) / 4, *[np.nan] * 3, 0.5, 0]
    )
    assert_allclose(UNIT.steady_state(rates)[:, 1], [0.25, *[np.nan] * 3, 0.5, 0])
    assert_allclose(UNIT.mttf(rates), [1, *[np.nan] * 3, 1e-200, np.inf])
    assert np.isnan(UNIT.transient([1, 1], [[2, 1], [-1, 1], [1, np.inf]]).time_in).all()


def test_steps_are_whole_and_a_periodic_chain_alternates():
    chain = MarkovChain(PAIR, "up", ["up"], stepwise=True)
    result = chain.transient([1, 1], [0.9, 3 - 1e-12, 1e6 + 0.5])
    assert_allclose(result.probability, [[1, 0], [0, 1], [1, 0]])
    assert_allclose(result.time_in, [[0, 0], [2, 1], [499_998, 499_999]])
    assert_allclose(result.visits, result.time_in[:, ::-1])
    assert_allclose(chain.steady_state([1, 1]), [0.5, 0.5])


def test_step_probabilities_must_be_possible():
    chain = MarkovChain([("up", "up"), *PAIR], "up", ["up"], stepwise=True)
    rates = [[0.9, 0.1, 0.3], [0.8, 0.1, 0.3], [0.9, 0.1, 1.1]]
    assert_allclose(chain.steady_state(rates)[:, 0], [0.75, np.nan, np.nan])
    assert_allclose(
        chain.transient(rates, [1]).visits[:, 0], [[0, 0.1], [np.nan] * 2, [np.nan] * 2]
    )
    still = MarkovChain([("up", "up")], "up", ["up"], stepwise=True)
    assert_allclose(still.steady_state([[1], [0.5]]), [[1], [np.nan]])
    assert_allclose(still.transient([1], [3]).time_in, [[3]])
    assert still.mttf([1]) == np.inf


@pytest.mark.parametrize("absorbing", [False, True])
@pytest.mark.parametrize("stepwise", [False, True])
def test_sparse_matches_dense(monkeypatch, stepwise, absorbing):
    generator = np.random.default_rng(3)
    pairs = line(79) + [(a, b) for a, b in generator.integers(80, size=(40, 2)) if a != b]
    rates = 10 ** generator.uniform(-6, -1, (2, 4, len(pairs)))
    chain, _ = numbered(pairs, up=range(70), stepwise=stepwise)
    times = [50, 50, 1e5, 1e8]
    dense = chain.transient(rates, times, by_period=True, absorbing=absorbing)
    shares = chain.steady_state(rates)
    mttf = chain.mttf(rates)
    monkeypatch.setattr(markov, "MOST_DENSE_STATES", 4)
    monkeypatch.setattr(markov_steady, "MOST_DENSE_STATES", 4)
    sparse = chain.transient(rates, times, by_period=True, absorbing=absorbing)
    assert_allclose(sparse, dense, rtol=1e-7, atol=1e-7)
    assert_allclose(chain.steady_state(rates), shares, rtol=1e-11)
    assert_allclose(chain.mttf(rates), mttf, rtol=1e-11)


def test_ten_thousand_states_in_a_line_over_thirty_years():
    result = numbered(line(9999))[0].transient(machine_rates(9999, 3, 12), YEARS)
    assert_allclose(result.probability[-1], binomial(9999, 0.2), atol=1e-9)
    assert_allclose(result.time_in.sum(axis=1), 8760)
    assert result.time_in[0] @ np.arange(10_000) == pytest.approx(
        9999 * 0.2 * (8760 - 1 / 15), rel=1e-9
    )
    assert result.visits[-1].sum() == pytest.approx(2 * 9999 * 0.8 * 3 * 8760, rel=1e-8)


def test_stiff_grid_is_the_product_of_its_sides():
    fast = (49, 6, 60)
    slow = (49, 1e-6, 1e-5)
    pairs, rates = side_by_side(line(49), machine_rates(*fast), line(49), machine_rates(*slow))
    chain, order = numbered(pairs)
    expected = [
        np.outer(machines_down(*fast, time), machines_down(*slow, time)).ravel()
        for time in [*YEARS, np.inf]
    ]
    assert_allclose(chain.transient(rates, YEARS).probability[:, order], expected[:-1], atol=1e-9)
    assert_allclose(chain.steady_state(rates)[order], expected[-1], rtol=1e-10)


def test_lasting_oscillation_is_not_averaged_away():
    ring = [(i, (i + 1) % 250) for i in range(250)]
    pairs, rates = side_by_side(ring, np.ones(250), line(9), machine_rates(9, 1e-4, 1e-4))
    chain, order = numbered(pairs)
    around = np.fft.ifft(np.exp(5e4 * np.expm1(-2j * np.pi * np.arange(250) / 250))).real
    expected = np.outer(around, machines_down(9, 1e-4, 1e-4, 5e4)).ravel()
    assert np.abs(chain.transient(rates, [5e4]).probability[0, order] - expected).sum() < 1e-8


def test_large_periodic_chain_is_stepped_or_refused():
    chain, _ = numbered([(i, (i + 1) % 300) for i in range(300)], stepwise=True)
    assert chain.transient(np.ones(300), [3007]).probability[0, 7] == 1
    with pytest.raises(ModelError, match="too large"):
        chain.transient(np.ones(300), [1e9])


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: MarkovChain([], "up"), "no transitions"),
        (lambda: MarkovChain([("up", "up")], "up"), "to itself"),
        (lambda: MarkovChain(PAIR, "upp"), "starts in the state upp"),
        (lambda: MarkovChain(PAIR, "up", ["on"]), "as up the state on"),
        (lambda: numbered(line(20_000)), "20,001 states"),
        (lambda: UNIT.mttf([1, 2, 3]), "2 transitions but 3 rates"),
        (lambda: UNIT.transient(np.ones((2, 2)), [1, 2, 3], by_period=True), "2 periods, not 3"),
        (lambda: UNIT.transient(np.broadcast_to(1.0, (10**8, 2)), YEARS), "too many results"),
    ],
)
def test_bad_chains_are_refused(action, cause):
    with pytest.raises(ModelError, match=cause):
        action()
