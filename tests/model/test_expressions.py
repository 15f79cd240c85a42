import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mosim
from mosim import _core
from mosim.model.expression import Expression, lift
from mosim.model.graph import Graph

INDEX = pd.date_range("2024-01-01", periods=5, freq="h", tz="UTC")
SERIES = pd.Series([-2.0, 0.0, 0.5, 1.0, 3.0], INDEX)
PARAMETER = Expression("parameter", (), "p")


def evaluate(expression, parameter=1.5):
    graph = Graph(INDEX, ["p"])
    node = graph.add(lift(expression))
    columns = np.array(list(graph.columns.values())).reshape(-1, len(INDEX))
    program = _core.Program(graph.nodes, columns, 1, [(node, node, node)], node, -500, 3000)
    return program.evaluate(np.array([parameter]), [node], 0, len(INDEX))[0]


def number(value):
    return value if isinstance(value, Expression) else np.asarray(value, dtype=float)


UNARY = [np.negative, np.abs, np.tanh, np.square, np.sign, np.floor, lambda a: np.clip(a, -1, 2)]
BINARY = [
    *(np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum),
    *(np.greater, np.less_equal, np.equal, np.logical_and, np.logical_or),
    *(lambda a, b: a - b, lambda a, b: a >= b, lambda a, b: np.where(a > 0, b, a)),
]
formulas = st.recursive(
    st.sampled_from(["series", "parameter", 0.0, 1.0, -2.5]),
    lambda inner: (
        st.tuples(st.sampled_from(UNARY), inner) | st.tuples(st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=8,
)


def compute(formula, leaves):
    if isinstance(formula, tuple):
        return number(formula[0](*(compute(part, leaves) for part in formula[1:])))
    return leaves.get(formula, formula)


@given(formulas)
def test_a_graph_evaluates_as_numpy_does(formula):
    with np.errstate(all="ignore"):
        expected = compute(formula, {"series": SERIES.to_numpy(), "parameter": 1.5})
        symbolic = compute(formula, {"series": lift(SERIES), "parameter": PARAMETER})
    expected = np.broadcast_to(expected, len(INDEX))
    finite = np.isfinite(expected)  # The sign of a zero, and so of an infinity, is not kept.
    np.testing.assert_allclose(evaluate(symbolic)[finite], expected[finite], rtol=1e-12)


@pytest.mark.parametrize("data", [SERIES, SERIES.to_numpy()])
def test_series_and_arrays_mix_with_parameters_on_either_side(data):
    assert evaluate(data * PARAMETER).tolist() == [-3, 0, 0.75, 1.5, 4.5]
    assert evaluate(PARAMETER - data).tolist() == [3.5, 1.5, 1, 0.5, -1.5]
    assert evaluate(np.maximum(data, PARAMETER)).tolist() == [1.5, 1.5, 1.5, 1.5, 3]


def test_equal_expressions_share_their_nodes():
    graph = Graph(INDEX, ["p"])
    assert graph.add(SERIES * PARAMETER + 0) == graph.add(1 * (SERIES * PARAMETER))
    assert len(graph.columns) == 1


def test_a_long_sum_does_not_overflow_the_stack():
    assert evaluate(sum([PARAMETER] * 5000))[0] == 7500


@pytest.mark.parametrize(
    ("misuse", "remedy"),
    [
        (lambda: 1 if PARAMETER > 0 else 2, "mosim.where"),
        (lambda: max(PARAMETER, 0), "mosim.where"),
        (lambda: math.exp(PARAMETER), "python_function"),
        (lambda: np.cumsum(PARAMETER), "python_function"),
        (lambda: PARAMETER * "load", r"inputs\[name\]"),
        (lambda: evaluate(PARAMETER * SERIES.iloc[1:]), "Reindex"),
    ],
)
def test_what_an_expression_cannot_do_names_the_remedy(misuse, remedy):
    with pytest.raises(mosim.MosimError, match=remedy):
        misuse()
