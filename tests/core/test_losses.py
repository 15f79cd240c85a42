import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mosim import _core
from tests.core import oracle, stacks
from tests.core.stacks import CAP, FLOOR, markets, round_markets

# The kernel treats offers with constant ends apart from the others.
fixed_offers = st.sets(st.integers(0, 9)) | st.just(range(10))


@given(round_markets(), fixed_offers)
def test_ties_gaps_and_exact_ends_agree_with_the_oracle(market, fixed):
    exact = oracle.clear(*market, FLOOR, CAP)
    assert stacks.price_from_loss(*market, fixed) == pytest.approx(float(exact.price), abs=1e-8)


@given(markets(), fixed_offers)
def test_any_stack_agrees_with_the_oracle_in_simd_and_scalar(market, fixed):
    lowest, highest = oracle.price_range(*market, FLOOR, CAP)
    price = stacks.price_from_loss(*market, fixed)
    assert lowest <= price <= highest
    assert stacks.price_from_loss(*market, fixed, scalar=True) == price


@given(round_markets(), fixed_offers, st.sets(st.integers(0, 7)))
def test_dispatch_agrees_with_the_oracle(market, fixed, scored):
    exact = oracle.clear(*market, FLOOR, CAP)
    groups = [[offer] for offer in scored if offer < len(market[0])]
    generation = np.array([float(exact.dispatch[offer]) for (offer,) in groups]).reshape(-1, 1)
    price = np.array([float(exact.price)])
    program = stacks.one_step(*market, fixed)
    for miss in (0, 2):
        objective = program.objective(0, price, np.ones(1), "mae", 1, groups, generation + miss, 1)
        assert stacks.loss(objective) == pytest.approx(miss * len(groups), abs=1e-8)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (2 + 3 * 20) / 4),
        ({"loss": "rmse"}, ((4 + 3 * 400) / 4) ** 0.5),
        ({"loss": "huber", "huber_delta": 4}, (4 / 8 + 3 * 18) / 4),
        (
            {"groups": [[0]], "generation": [[15, 0, np.nan]], "dispatch_weight": 2},
            (2 + 3 * 20) / 4 + 2 * 5 / 4,
        ),
    ],
)
def test_losses_worked_out_by_hand(options, expected):
    # The price equals demand. The step of no weight holds NaN throughout.
    ones = np.array([[1], [1], [np.nan], [1]])
    program = stacks.program(0 * ones, 100 * ones, 100 * ones, [99, 10, np.nan, 50])
    objective = program.objective(1, [12, np.nan, 30], [1, 0, 3], **options)
    assert stacks.loss(objective) == pytest.approx(expected)


@pytest.mark.parametrize("moving", [*range(19), 33, 40, 41, 800])
@pytest.mark.parametrize("fixed", [0, 5, 50])
def test_every_size_of_stack_gives_the_prices_of_clear(moving, fixed):
    random = np.random.default_rng([moving, fixed])
    shape = (150, moving + fixed)
    low = random.choice([-600, FLOOR, 0, 50, 80, 2990], shape) + random.choice([0, 1], shape) * (
        random.uniform(0, 100, shape)
    )
    high = low + random.choice([0, 1], shape) * random.uniform(-50, 50, shape)
    low[:, :fixed], high[:, :fixed] = low[0, :fixed], high[0, :fixed]
    capacity = random.uniform(-20, 100, shape).clip(0)
    demand = capacity.sum(axis=1) * random.uniform(-0.1, 1.1, len(low))
    price, dispatch, *_ = _core.clear(low, high, capacity, demand, FLOOR, CAP)
    group = list(range(fixed, moving + fixed, 2))
    objective = stacks.program(low, high, capacity, demand, range(fixed)).objective(
        0, price, np.ones(150), "mae", 1, [group], dispatch[:, group].sum(axis=1)[None], 1
    )
    assert stacks.loss(objective) == stacks.loss(objective, scalar=True) < 1e-8


@pytest.mark.parametrize(("floor", "cap"), [(-1e300, 1e300), (0, 1e6), (14, 14 + 1e-14), (-9, -8)])
def test_unusual_limits_give_the_price_of_clear(floor, cap):
    offers = [(10, 20, 100), (15, 15, 10)]
    price = stacks.clear(offers, 55, floor, cap)[0]
    program = stacks.one_step(offers, 55, floor=floor, cap=cap)
    assert stacks.loss(program.objective(0, [price], [1])) < 1e-8


def test_an_offer_that_never_has_capacity_still_needs_finite_ends():
    for end, expected in ((1, pytest.approx(5 + 3)), (np.nan, np.inf)):
        program = stacks.one_step([(end, 2, 0), (0, 10, 10)], 5)
        assert stacks.loss(program.objective(0, [0], [1], "mae", 1, [[0]], [[3]], 1)) == expected


def fleet(steps=3000):
    """Thermal and renewable offers with parameters."""
    random = np.random.default_rng(1)
    nodes, columns, values = [], [], []

    def node(operation, *arguments, value=0.0):
        nodes.append((operation, arguments, value))
        return len(nodes) - 1

    def column(low, high):
        columns.append(random.uniform(low, high, steps))
        return node("column", value=len(columns) - 1)

    def parameter(value):
        values.append(value)
        return node("parameter", value=len(values) - 1)

    offers = []
    for _ in range(4):
        fuel = column(5, 60)
        ends = [node("divide", fuel, parameter(efficiency)) for efficiency in (0.5, 0.35)]
        offers.append((*ends, node("multiply", column(500, 900), parameter(1))))
        capacity = node("multiply", parameter(1), column(0, 600))
        offers.append((parameter(-70), parameter(40), capacity))
    demand = column(0, 4500)
    program = _core.Program(nodes, np.array(columns), len(values), offers, demand, FLOOR, CAP)
    population = values * random.uniform(0.5, 1.5, (70, len(values)))
    generation = random.uniform(0, 900, (2, steps))
    generation[0, ::7] = np.nan
    observed = {
        "start": 0,
        "price": random.uniform(-50, 200, steps),
        "weights": random.uniform(-0.2, 1, steps).clip(0),
        "groups": [[0, 2], [1]],
        "generation": generation,
        "dispatch_weight": 0.01,
    }
    return program, offers, demand, population, observed


@pytest.mark.parametrize("loss", ["mae", "rmse", "huber"])
def test_a_population_scores_as_the_definition_says(loss):
    program, offers, demand, population, observed = fleet()
    population = population[:6]
    population[1, 0], population[2, 2], population[3, 4] = 0, -1, np.nan
    expected = [
        stacks.reference_loss(program, offers, demand, values, loss=loss, **observed)
        for values in population
    ]
    assert np.isinf(expected).tolist() == [False, True, True, True, False, False]
    found = program.objective(loss=loss, **observed).losses(population)
    assert found == pytest.approx(expected, rel=1e-11)


def test_no_bit_depends_on_threads_simd_or_the_other_candidates():
    program, _, _, population, observed = fleet()
    objective = program.objective(**observed)
    expected = objective.losses(population, threads=1)
    assert len(set(expected)) == len(population)
    for threads in (0, 2, 3, 1000):
        assert (objective.losses(population, threads) == expected).all()
    assert (objective.losses(population, scalar=True) == expected).all()
    assert (objective.losses(population[::-1]) == expected[::-1]).all()
    with ThreadPoolExecutor(4) as pool:
        alone = pool.map(lambda values: objective.losses(values[None])[0], population)
    assert list(alone) == expected.tolist()


@pytest.mark.parametrize("fixed", [(), (0,)])
@pytest.mark.parametrize(
    ("part", "value"),
    [(2, -1e-300), *((p, v) for p in range(4) for v in (np.nan, np.inf, -np.inf))],
)
def test_one_bad_value_makes_the_loss_infinite_only_where_it_has_weight(part, value, fixed):
    arrays = [np.full((700, 1), number) for number in (0.0, 10.0, 10.0, 5.0)]
    constant = bool(fixed) and part < 2
    arrays[part][0 if constant else 600] = value
    program = stacks.program(*arrays[:3], arrays[3][:, 0], fixed)
    weights = np.ones(700)
    assert stacks.loss(program.objective(0, np.zeros(700), weights)) == np.inf
    weights[600] = 0
    expected = np.inf if constant else pytest.approx(5)
    assert stacks.loss(program.objective(0, np.zeros(700), weights)) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_threads_work_after_a_fork(request):
    script = """if True:
        import os, signal
        from tests.core.test_losses import fleet
        program, _, _, population, observed = fleet()
        objective = program.objective(**observed)
        before = objective.losses(population, threads=2)
        if os.fork() == 0:
            signal.alarm(60)
            os._exit(int((objective.losses(population, threads=2) != before).any()))
        assert os.wait()[1] == 0
    """
    subprocess.run([sys.executable, "-c", script], cwd=request.config.rootpath, check=True)
