import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mosim import _core

LOW = np.array([[0.0, 10.0], [20.0, 0.0], [5.0, 5.0]])
STACK = {"low": LOW, "high": LOW + 10, "capacity": np.full((3, 2), 10.0), "demand": [5, 15, 10]}
NODES = [("column", [], 0), ("parameter", [], 0), ("add", [0, 1], 0)]
PROGRAM = {"nodes": NODES, "columns": np.ones((1, 3)), "parameters": 1, "offers": [(0, 2, 0)]}


def clear(**changes):
    return _core.clear(**{**STACK, "floor": -500, "cap": 3000, **changes})


def program(**changes):
    return _core.Program(**{**PROGRAM, "demand": 0, "floor": -500, "cap": 3000, **changes})


def objective(**changes):
    return program().objective(**{"start": 0, "price": [1, 2], "weights": [1, 1], **changes})


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda array: array.repeat(2, axis=-1)[..., ::2],
        lambda array: array[::-1].copy()[::-1],
        lambda array: array.astype(np.int32),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(">f8"),
        lambda array: array.tolist(),
        unaligned,
    ],
)
def test_any_layout_gives_the_same_prices(convert):
    arrays = {name: convert(np.array(values, dtype=float)) for name, values in STACK.items()}
    assert clear(**arrays)[0].tolist() == [5, 25, 10]


def test_empty_input_gives_empty_output():
    none = np.empty((0, 2))
    cleared = clear(low=none, high=none, capacity=none, demand=[])
    assert [part.shape for part in cleared] == [(0,), (0, 2), (0, 2), (0,)]
    assert program().evaluate([1], [], 0, 3).shape == (0, 3)
    assert program(columns=np.ones((1, 0))).evaluate([1], [2], 0, 0).shape == (1, 0)
    assert objective().losses(np.empty((0, 1))).shape == (0,)


def spoilt(value):
    return np.where(LOW == 20, value, LOW)


@pytest.mark.parametrize(
    ("call", "changes", "message"),
    [
        (clear, {"low": spoilt(np.nan)}, "step 1, offer 0: low is NaN"),
        (clear, {"high": spoilt(np.inf)}, "step 1, offer 0: high is inf"),
        (clear, {"capacity": spoilt(-1)}, "step 1, offer 0: capacity is negative"),
        (clear, {"capacity": np.full((3, 2), 1e308)}, "capacity overflows"),
        (clear, {"demand": [1, 2, np.nan]}, "step 2: demand is NaN"),
        (clear, {"demand": [1, 2]}, r"demand must have shape \[3\]"),
        (clear, {"high": LOW.T}, r"high must have shape \[3, 2\]"),
        (clear, {"low": LOW[0]}, "low must be an array of steps x offers"),
        (clear, {"floor": 3000}, "must be below the cap"),
        (clear, {"cap": np.inf}, "both finite"),
        (program, {"nodes": [("cube", [], 0)]}, 'node 0: unknown operation "cube"'),
        (program, {"nodes": [("exp", [0], 0)]}, "must be earlier nodes"),
        (program, {"nodes": [*NODES, ("add", [0], 0)]}, "add takes 2 arguments, not 1"),
        (program, {"nodes": [("column", [], 0.5)]}, "there are 1 columns"),
        (program, {"parameters": 0}, "there are 0 parameters"),
        (program, {"offers": [(0, 3, 0)]}, "high of offer 0 is node 3"),
        (objective, {"start": 2}, "steps 2 to 4 are not within"),
        (objective, {"price": [1, np.nan]}, "step 1: the price is NaN"),
        (objective, {"weights": [0, 0]}, "no step has a weight"),
        (objective, {"weights": [1, -1]}, "step 1: the weight"),
        (objective, {"loss": "mape"}, "use mae, rmse or huber"),
        (objective, {"loss": "huber", "huber_delta": 0}, "huber_delta must be positive"),
        (objective, {"groups": [[0]]}, "generation must be 1 groups x 2 steps"),
        (objective, {"groups": [[1]], "generation": [[1, 1]]}, "group 0 names offer 1"),
        (objective, {"groups": [[0]], "generation": [[1, np.inf]]}, "generation of group 0 is inf"),
        (objective, {"dispatch_weight": -1}, "dispatch_weight must be"),
        (objective().losses, {"population": [[1, 2]]}, "has 1 parameters, but got 2"),
    ],
)
def test_bad_input_is_named(call, changes, message):
    with pytest.raises(ValueError, match=message):
        call(**changes)


@pytest.mark.parametrize("demand", [["a", "b", "c"], [1j, 2, 3], None])
def test_what_is_no_real_number_is_refused(demand):
    with pytest.raises(TypeError, match="demand must hold real numbers"):
        clear(demand=demand)


def test_a_result_too_large_for_memory_is_an_exception():
    endless = _core.Program([("constant", [], 1)], np.empty((0, 2**59)), 0, [], 0, 0, 1)
    with pytest.raises(MemoryError):
        endless.evaluate([], [0], 0, 2**59)


def test_columns_are_copied():
    columns = np.ones((1, 3))
    kept = program(columns=columns)
    columns[:] = 7
    assert kept.evaluate([2], [2], 0, 3).tolist() == [[3, 3, 3]]


def test_the_stub_matches_the_module(tmp_path):
    pytest.importorskip("mypy")
    # Beside an empty package, so that only the stub is checked.
    package = tmp_path / "mosim"
    package.mkdir()
    (package / "__init__.py").touch()
    library = Path(_core.__file__)
    for file in (library, library.with_name("_core.pyi")):
        (package / file.name).write_bytes(file.read_bytes())
    command = [sys.executable, "-m", "mypy.stubtest", "mosim._core"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
