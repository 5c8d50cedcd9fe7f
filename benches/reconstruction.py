"""Scores reconstruction methods on real records with sensors withheld, and on the twin cases.

usage: reconstruction.py RTLE [--cases N] [METHOD...]

Prints a Markdown table. Each cell is the root mean square of ln(estimated median / true peak), and in brackets
the share of true peaks inside the 90% interval, for a method that gives one. A method `refuses` a layout
that it cannot work with, and `fails` if it gives no answer in some case.
"""

import argparse
import csv
import json
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from statistics import fmean
from typing import Any

from measure import DATA

METHODS = [
    "spline(shape = linear)",
    "spline",
    "spline(ends = shear)",
    "spline(ends = flexure)",
    "modal",
    "modal(alpha = 10)",
    "kalman",
    "smoother",
    "mirc",
    "prior",
    "peak_weighting",
    "extended_kalman",
    "divided_difference",
    "particle_filter",
    "auto",
]

ATWOOD = "building atwood { height = [21 of 3.86] m, period = lognormal(median = 2.4 s, beta = 0.25) }"
ATWOOD_LEVELS = {0: "basement", **{n: f"floor{n}" for n in (1, 2, 7, 8, 13, 14, 19, 20)}, 21: "roof"}
IMPERIAL = "building services { height = [174, 4 of 162, 158] in, weight = [2200, 4 of 1860, 1520] kip }"
IMPERIAL_LEVELS = {
    "ew": {0: "ground", 1: "floor2", 3: "floor4", 6: "roof"},
    "ns": {0: "ground", 1: "floor2", 6: "roof"},
}

# An estimated peak's statistics, and the true peak.
Pairs = Iterator[tuple[dict[str, float], float]]
Run = Callable[..., dict[str, Any]]


@cache
def estimate(rtle: str, method: str, *lines: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "case.rtle")
        scenario.write_text("\n".join([*lines, f"estimator main {{ method = {method} }}"]) + "\n")
        done = subprocess.run([rtle, "run", scenario, "--json", "--data", DATA], capture_output=True, check=True)
    return json.loads(done.stdout)["estimates"]["main"]["x"]


def sensors(record: str, channels: dict[int, str], seen: set[int]) -> list[str]:
    return [
        f'sensor s{level} {{ level = {level}, record = "{record}", channel = "{channel}", unit = m/s^2, '
        f"withheld = {str(level not in seen).lower()} }}"
        for level, channel in channels.items()
    ]


def withheld(
    run: Run, building: str, record: str, channels: dict[int, str], seen: set[int], acceleration: bool
) -> Pairs:
    for sensor in run(building, *sensors(record, channels, seen))["withheld"]:
        checks = [sensor["acceleration"]] if acceleration else [story["drift"] for story in sensor.get("stories", [])]
        yield from ((check["estimated"], check["measured"]) for check in checks)


def atwood(seen: set[int], run: Run, acceleration: bool = False) -> Pairs:
    """Both directions. The basement story is left out of the drifts: it is buried, which no declaration says."""
    channels = {level: name for level, name in ATWOOD_LEVELS.items() if level or level in seen}
    for direction in ("ew", "ns"):
        record = f"records/atwood-anchorage-2018/processed/atwood-{direction}.csv"
        pairs = list(withheld(run, ATWOOD, record, channels, seen, acceleration))
        yield from pairs[1:] if 0 in seen and not acceleration else pairs


def imperial(run: Run) -> Pairs:
    """The first story, which failed, with the sensor above it withheld."""
    for direction, channels in IMPERIAL_LEVELS.items():
        record = f"records/icsb-imperial-valley-1979/processed/icsb-{direction}.csv"
        yield from withheld(run, IMPERIAL, record, channels, set(channels) - {1}, acceleration=False)


def twins(name: str, seen: set[int], count: int, run: Run) -> Pairs:
    """The stories without a sensor at both ends, in the first `count` cases."""
    truth: dict[str, list[float]] = {}
    with (DATA / "twins" / name / "truth.csv").open() as file:
        for row in csv.DictReader(file):
            truth.setdefault(row["case"], []).append(float(row["drift"]))
    building = (DATA / "twins" / name / "building.rtle").read_text()
    for case, drifts in list(truth.items())[:count]:
        found = run(building, *sensors(f"twins/{name}/{case}.csv", {n: f"level{n}" for n in seen}, seen))["drift"]
        yield from ((found[i], true) for i, true in enumerate(drifts) if not {i, i + 1} <= seen)


def columns(count: int) -> dict[str, Callable[[Run], Pairs]]:
    return {
        "Atwood 0, 7, 14, 21": partial(atwood, {0, 7, 14, 21}),
        "The same, acceleration": partial(atwood, {0, 7, 14, 21}, acceleration=True),
        "Atwood 0, 21": partial(atwood, {0, 21}),
        "Atwood 7, 14, 21": partial(atwood, {7, 14, 21}),
        "Imperial County": imperial,
        "Hotel 0, 1, 2, 5, 7": partial(twins, "hotel", {0, 1, 2, 5, 7}, count),
        "Hotel 0, 7": partial(twins, "hotel", {0, 7}, count),
        "Hotel 7": partial(twins, "hotel", {7}, count),
        "Tower 0, 5, 10, 15": partial(twins, "tower", {0, 5, 10, 15}, count),
    }


def cell(found: Pairs) -> str:
    try:
        pairs = list(found)
    except subprocess.CalledProcessError as error:
        if error.returncode != 1:
            raise
        return "refuses" if b"error[method]" in error.stderr else "fails"
    text = f"{math.sqrt(fmean(math.log(peak['p50'] / true) ** 2 for peak, true in pairs)):.2f}"
    if any(peak["std"] > 0 for peak, _ in pairs):
        text += f" ({fmean(peak['p05'] <= true <= peak['p95'] for peak, true in pairs):.0%})"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("rtle")
    parser.add_argument("methods", nargs="*", default=METHODS)
    parser.add_argument("--cases", type=int, default=10, help="how many cases of each twin building")
    arguments = parser.parse_intermixed_args()
    cases = columns(arguments.cases)
    print("| Method | " + " | ".join(cases) + " |\n|" + " --- |" * (len(cases) + 1))
    for method in arguments.methods:
        run = partial(estimate, arguments.rtle, method)
        print(f"| `{method}` | " + " | ".join(cell(case(run)) for case in cases.values()) + " |", flush=True)


if __name__ == "__main__":
    main()
