"""What each addition gains on the real German data: the table in docs/accuracy.md.

    python -m benchmarks.additions DATA [SAVED.json]

Each addition is tried on top of those kept so far, and is kept if it lowers the mean error over
three seeds in both periods. Finished back-tests are saved, so the command resumes.
"""

import json
import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import mosim

Study = dict[str, Any]

SEEDS = (1, 2, 3)
THERMAL = ["lignite", "coal", "gas"]
PERIODS = (slice("2023-04-01", "2023-09-30"), slice("2023-10-01", "2024-09-30"))
MEMORY = {"window_days": 120, "half_life_days": 30}
ADDITIONS: list[Any] = [
    *("elastic_trade", "markups", "cycling", "neighbours", "flexibility", "chp"),
    *("scarcity", "renewable_scale", "availability"),
    {"split": {"technology": "wind_onshore", "start": 0.3}},
]


def back_test(study: Study) -> list[float]:
    """The price MAE in each period, then the test year's dispatch MAE of `THERMAL`."""
    logging.getLogger("mosim").setLevel(logging.ERROR)
    result = mosim.run(study)
    errors = (result.forecasts["merit_order"] - result.forecasts["price"]).abs()
    misses = (result.dispatch - result.tables["observed"])[THERMAL].abs()
    return [*(errors[period].mean() for period in PERIODS), *misses[PERIODS[1]].mean()]


def measure(study: Study, saved: Path) -> np.ndarray:
    """Seeds by the figures of `back_test`."""
    known = json.loads(saved.read_text()) if saved.exists() else {}
    key = json.dumps(study, sort_keys=True)
    if key not in known:
        seeded = [study | {"calibration": study["calibration"] | {"seed": s}} for s in SEEDS]
        with ProcessPoolExecutor(len(SEEDS)) as pool:
            known[key] = list(pool.map(back_test, seeded))
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.write_text(json.dumps(known))
    return np.array(known[key])


def show(label: str, figures: np.ndarray, before: np.ndarray | None, verdict: str) -> None:
    cells = [label]
    for period in range(len(PERIODS)):
        errors = figures[:, period]
        cells.append(f"{errors.mean():.2f} ± {errors.std(ddof=1):.2f}")
        cells.append("" if before is None else f"{before[:, period].mean() - errors.mean():+.2f}")
    dispatch = " / ".join(f"{each:,.0f}" for each in figures[:, len(PERIODS) :].mean(axis=0))
    print("|", " | ".join([*cells, dispatch, verdict]), "|", flush=True)


def main(data: str, saved: Path) -> None:
    calibration = {"dispatch_weight": 0.5, "dispatch_technologies": THERMAL, "threads": 1}
    calibration["evaluations"] = 10_000
    study: Study = {
        "data": {"path": data},
        "train": {"start": "2022-04-01", "end": "2023-04-01"},
        "test": {"start": "2023-04-01", "end": "2024-10-01"},
        "technologies": "germany",
        "plugins": [
            *("efficiencies", "renewable_bids", "capacity_factors"),
            *("net_import", "gas_split", "hydro"),
        ],
        "calibration": calibration,
        # A third of the cost of daily refits, for a table of some fifty back-tests.
        "refit": {"every_days": 3, "evaluations": 800, "step": 0.02, **MEMORY},
        "benchmarks": [],
    }
    print("| Model | April to September 2023 | Gain | Test year | Gain | Dispatch MAE, MW | Kept |")
    print("|---|--:|--:|--:|--:|--:|---|")
    best = measure(study, saved)
    show("The paper's extensions, refitted every third day", best, None, "")

    def attempt(label: str, changes: Study, for_dispatch: bool = False) -> None:
        nonlocal study, best
        figures = measure(study | changes, saved)
        lower = figures.mean(axis=0) < best.mean(axis=0)
        helps = (lower[len(PERIODS) :] if for_dispatch else lower[: len(PERIODS)]).all()
        show(label, figures, best, "yes" if helps else "no")
        if helps:
            study, best = study | changes, figures

    for addition in ADDITIONS:
        name = addition if isinstance(addition, str) else next(iter(addition))
        attempt(f"`{name}`", {"plugins": [*study["plugins"], addition]})
    attempt("`expert_pull: 0.02`", {"calibration": calibration | {"expert_pull": 0.02}})
    attempt("`chp` again, for dispatch", {"plugins": [*study["plugins"], "chp"]}, True)
    attempt("`flexibility` again", {"plugins": [*study["plugins"], "flexibility"]})
    free = study["calibration"] | {"dispatch_weight": 0}
    show("Without the dispatch loss", measure(study | {"calibration": free}, saved), best, "")
    year = {"window_days": 365, "half_life_days": None, "step": 0.2, "evaluations": 20_000}
    rarely = measure(study | {"refit": {"every_days": 183, **year}}, saved)
    show("Fitted only every half year, on the year before", rarely, best, "")
    attempt("Daily refits", {"refit": {"step": 0.015, **MEMORY}})


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2] if len(sys.argv) > 2 else "runs/additions.json"))
