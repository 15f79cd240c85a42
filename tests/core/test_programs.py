import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mosim import _core
from tests.core.stacks import CAP, FLOOR, reference_loss

UNARY = [
    "negative",
    "absolute",
    "sqrt",
    "exp",
    "log",
    "tanh",
    "sin",
    "cos",
    "floor",
    "ceil",
    "sign",
]
LINEAR = ["add", "subtract", "multiply", "divide"]
BINARY = [*LINEAR, "power", "minimum", "maximum", "less", "less_equal", "equal", "not_equal"]
ARITY = dict.fromkeys(UNARY, 1) | dict.fromkeys(BINARY, 2) | {"where": 3}
LEAVES = [(kind, [], index) for kind in ("column", "parameter") for index in range(3)]
SPECIAL = [0.0, -0.0, 1.0, -1.0, 0.5, -2.5, 3.0, 1e300, 5e-324, np.inf, -np.inf, np.nan]

many = settings(max_examples=max(400, settings().max_examples))


def numpy_value(operation, *arguments):
    with np.errstate(all="ignore"):
        return getattr(np, operation)(*arguments).astype(float)


@st.composite
def graphs(draw, operations=tuple(ARITY)):
    nodes = [*LEAVES, ("constant", [], draw(st.sampled_from([0.0, 1.0, -1.5, 40.0])))]
    for operation in draw(st.lists(st.sampled_from(operations), min_size=3, max_size=25)):
        earlier = st.integers(0, len(nodes) - 1) | st.integers(len(nodes) - 3, len(nodes) - 1)
        nodes.append((operation, [draw(earlier) for _ in range(ARITY[operation])], 0.0))
    return nodes


@pytest.mark.parametrize("operation", ARITY)
def test_special_values_come_out_as_in_numpy(operation):
    columns = np.array(np.meshgrid(*[SPECIAL] * 3)).reshape(3, -1)
    arity = ARITY[operation]
    program = _core.Program([*LEAVES[:3], (operation, range(arity), 0)], columns, 0, [], 0, 0, 1)
    found = program.evaluate([], [3], 0, columns.shape[1])[0]
    np.testing.assert_allclose(found, numpy_value(operation, *columns[:arity]), rtol=1e-14)


@pytest.mark.parametrize("operation", ARITY)
def test_special_values_come_out_the_same_in_the_loss(operation):
    # Demand tells NaN, the infinities and the finite values apart, and the price equals it.
    columns = np.array(np.meshgrid(*[SPECIAL] * 3)).reshape(3, -1)
    nodes = [*LEAVES[:4], *(("multiply", [column, 3], 0) for column in range(3))]
    nodes += [(operation, range(4, 4 + ARITY[operation]), 0), ("tanh", [7], 0)]
    nodes += [("equal", [7, 7], 0), ("constant", [], 5), ("constant", [], 0)]
    nodes += [("add", [8, 10], 0), ("where", [9, 12, 3], 0), ("constant", [], 10)]
    program = _core.Program(nodes, columns, 1, [(11, 14, 14)], 13, FLOOR, CAP)
    price = np.nan_to_num(5 + np.tanh(numpy_value(operation, *columns[: ARITY[operation]])), nan=1)
    assert program.objective(0, price, np.ones(len(price))).losses([[1.0]])[0] < 1e-12


@given(graphs(), st.integers(0, 99))
def test_graphs_evaluate_as_numpy_does(nodes, seed):
    random = np.random.default_rng(seed)
    columns, parameters = random.normal(0, 3, (3, 300)).round(1), random.normal(0, 3, 3)
    program = _core.Program(nodes, columns, 3, [], 0, FLOOR, CAP)
    found = program.evaluate(parameters, range(len(nodes)), 7, 290)
    assert (found[:3] == columns[:, 7:290]).all()
    assert found[3:7].T.tolist() == [[*parameters, nodes[6][2]]] * 283
    # Node by node, as the last digit of exp or sin may differ and `floor` would blow that up.
    for values, (operation, arguments, _) in zip(found[7:], nodes[7:], strict=True):
        expected = numpy_value(operation, *found[arguments])
        np.testing.assert_allclose(values, expected, rtol=1e-14, atol=1e-320)
    assert found[-1].tobytes() == program.evaluate(parameters, [len(nodes) - 1], 7, 290).tobytes()


@many
@given(graphs() | graphs([*LINEAR, "add", "negative", "maximum"]), st.integers(0, 2**32))
def test_the_loss_of_any_graph_is_that_of_its_values(nodes, seed):
    random = np.random.default_rng(seed)
    first = len(nodes)
    sizes = random.integers(first, size=3).tolist()
    nodes = [*nodes, *(("absolute", [node], 0) for node in sizes)]
    nodes += [("constant", [], -50), ("constant", [], 50)]
    ends = random.integers(first, size=(3, 2)).tolist()
    capacities = [first, first + 1, sizes[2] if seed % 2 else first + 2]
    offers = [(*pair, capacity) for pair, capacity in zip(ends, capacities, strict=True)]
    # One wide band leaves no gap for the last digit of demand to jump across.
    offers.append((first + 3, first + 4, first + 4))
    demand = int(random.integers(first))
    columns, values = random.uniform(0.5, 3, (3, 40)), random.uniform(0.5, 3, 3)
    program = _core.Program(nodes, columns, 3, offers, demand, FLOOR, CAP)
    observed = {"start": 0, "price": random.normal(0, 5, 40), "weights": random.uniform(0, 1, 40)}
    objective = program.objective(**observed)
    found = objective.losses(values[None])[0]
    assert found == objective.losses(values[None], scalar=True)[0]
    expected = reference_loss(program, offers, demand, values, **observed)
    table = np.abs(program.evaluate(values, range(first), 0, 40))
    # Multiplying out changes the rounding, which shows where a sum cancels to zero or is huge.
    if expected == np.inf or (table[demand].min() > 1e-6 and np.nanmax(table) < 1e6):
        assert found == pytest.approx(expected, rel=1e-7)


def test_a_capacity_that_cancels_to_zero_is_not_negative():
    nodes = [*LEAVES, ("multiply", [0, 3], 0), ("multiply", [6, 4], 0), ("subtract", [6, 7], 0)]
    columns = np.random.default_rng(0).uniform(1, 9, (3, 99))
    program = _core.Program(nodes, columns, 3, [(3, 3, 8)], 1, FLOOR, CAP)
    loss = program.objective(0, np.zeros(99), np.ones(99)).losses([[0.7, 1, 0]])
    assert loss == pytest.approx([CAP])


def test_a_very_deep_graph_needs_no_recursion():
    nodes = [*LEAVES, ("constant", [], 1e6), ("multiply", [0, 3], 0)]
    nodes += [("add", [node, 7], 0) for node in range(7, 100_006)]
    program = _core.Program(nodes, np.ones((3, 2)), 3, [(4, 6, 6)], len(nodes) - 1, 0, 1e6)
    assert program.objective(0, [0, 0], [1, 1]).losses([[2, 0, 0]]) == pytest.approx([200_000])


@many
@given(graphs(), st.data())
def test_garbage_gives_a_result_or_a_value_error(nodes, data):
    """A panic would come out as a BaseException, which nothing here catches."""
    draw = data.draw
    number = st.floats() | st.sampled_from(SPECIAL) | st.floats(0, 5)
    index = st.integers(0, 9) | st.integers(0, len(nodes) - 1)
    wild = index | st.sampled_from([40, 2**63, 2**64 - 1])

    def seldom(usual, odd):
        return draw(odd) if draw(st.integers(0, 9)) == 9 else usual

    def array(*shape):
        shape = seldom(shape, st.lists(st.integers(0, 4), max_size=3))
        return np.resize(draw(st.lists(number, min_size=1, max_size=7)), shape)

    name = st.sampled_from([*ARITY, "constant", "column", "parameter", "", "nope"])
    place = draw(index)
    nodes[place] = seldom(nodes[place], st.tuples(name, st.lists(wild, max_size=4), number))
    offers = draw(st.lists(st.tuples(index, index, index), max_size=5))
    offers += seldom([], st.lists(st.tuples(wild, wild, wild), max_size=1))
    limits = seldom((FLOOR, CAP), st.tuples(number, number))
    with contextlib.suppress(ValueError):
        program = _core.Program(
            nodes, array(3, 5), seldom(3, wild), offers, seldom(0, wild), *limits
        )
        with contextlib.suppress(ValueError):
            values = program.evaluate(array(3), [draw(wild)], seldom(0, wild), seldom(5, wild))
            assert len(values) == 1
        groups = seldom([[0]] if offers else [[]], st.lists(st.lists(wild, max_size=2), max_size=2))
        objective = program.objective(
            seldom(0, wild),
            seldom(np.ones(5), st.just(array(5))),
            seldom(np.ones(5), st.just(array(5))),
            draw(st.sampled_from(["mae", "rmse", "huber"])),
            seldom(1.0, number),
            groups,
            seldom(np.ones((1, 5)), st.just(array(1, 5))),
            seldom(1.0, number),
        )
        assert (objective.losses(array(2, 3), seldom(0, wild)) >= 0).all()
