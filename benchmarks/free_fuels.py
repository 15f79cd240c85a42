"""What the free fuel series cost in MAE on the test year: the table in docs/accuracy.md.

python -m benchmarks.free_fuels SHARED
"""

import logging
import sys
from pathlib import Path

import pandas as pd

import mosim

STUDY = Path(__file__).parents[1] / "examples" / "germany-open.yaml"
# The CO2 reports start in January 2023.
OVERRIDES = {"train.start": "2023-02-01", "hybrid": None, "quantiles": None, "benchmarks": []}
OVERRIDES |= {"refit.every_days": 3}


def main(shared: Path) -> None:
    logging.getLogger("mosim").setLevel(logging.ERROR)
    steps, paid = mosim.read_data(shared / "data" / "germany", exclude=["neighbour_*"])
    patterns = ("CMO-*", "emission-spot-*", "eurofxref-*")
    files = [file for each in patterns for file in (shared / "exports" / "fuels").glob(each)]
    free = mosim.read_data(files)[1].filter(like="_price")
    # No hub prices are at hand. TTF, as late as the hub publishes its own, stands in for them.
    late_gas = paid["gas_price"].dropna().shift(2, freq="D")
    cases = {
        "Exchange closing prices": paid.filter(like="_price"),
        "Auction CO2, monthly coal and oil, daily gas two days late": pd.concat(
            [free.drop(columns="gas_price"), late_gas], axis=1, sort=True
        ),
        "Auction CO2, monthly coal, oil and gas": free,
    }
    print("| Fuel and CO2 prices | `merit_order` |\n|---|--:|")
    for label, fuels in cases.items():
        data = [steps, paid.filter(like="_installed").dropna(how="all"), fuels.dropna(how="all")]
        scores = mosim.run(STUDY, data=data, overrides=OVERRIDES).metrics["models"]
        print(f"| {label} | {scores['merit_order']['mae']:.2f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
