"""Counts the health checks' false alarms on healthy records, and their catches of faults put into those records.

usage: sensor_health.py RTLE [--every N] [--verbose]
"""

import argparse
import csv
import json
import random
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from measure import DATA

Samples = list[float]
Fault = Callable[[Samples, float], Samples]


@dataclass(frozen=True)
class Case:
    name: str
    building: str
    step: float
    channels: dict[int, Samples]


def load(path: Path, building: str, levels: list[int]) -> Case:
    with path.open() as file:
        times, *columns = zip(*[map(float, row) for row in list(csv.reader(file))[1:]], strict=True)
    channels = {level: list(column) for level, column in zip(levels, columns, strict=True)}
    return Case(f"{path.parent.name}/{path.stem}", building, times[1] - times[0], channels)


def cases(every: int) -> Iterator[Case]:
    for folder, levels in [("hotel", [0, 1, 2, 5, 7]), ("tower", [0, 5, 10, 15])]:
        twins = DATA / "twins" / folder
        for path in sorted(twins.glob("[0-9]*.csv"))[::every]:
            yield load(path, (twins / "building.rtle").read_text(), levels)
    for pattern, heights, levels in [
        ("atwood*/processed/*.csv", "21 of 4.06", [0, 1, 2, 7, 8, 13, 14, 19, 20, 21]),
        ("icsb*/processed/*-ew.csv", "4.42, 5 of 4.1", [0, 1, 3, 6]),
        ("icsb*/processed/*-ns.csv", "4.42, 5 of 4.1", [0, 1, 6]),
        ("san-bernardino*/processed/*.csv", "6 of 2.7", [0, 2, 6]),
    ]:
        for path in sorted((DATA / "records").glob(pattern)):
            yield load(path, f"building b {{ height = [{heights}] m }}", levels)


def run(rtle: str, case: Case, channels: dict[int, Samples]) -> dict[str, Any] | str:
    """The report's set of records, or the message that stopped the run."""
    with tempfile.TemporaryDirectory() as folder:
        rows = [",".join(f"{value:.6g}" for value in row) for row in zip(*channels.values(), strict=True)]
        Path(folder, "r.csv").write_text("\n".join([",".join(f"s{level}" for level in channels), *rows]))
        source = f'record = "r.csv", unit = m/s^2, dt = {case.step:.6g} s'
        sensors = [f'sensor s{level} {{ level = {level}, channel = "s{level}", {source} }}' for level in channels]
        Path(folder, "s.rtle").write_text("\n".join([case.building, "estimator e { method = spline }", *sensors]))
        command = [rtle, "run", f"{folder}/s.rtle", "--json"]
        done = subprocess.run(command, check=False, capture_output=True, text=True)
    return done.stderr if done.returncode else dict(json.loads(done.stdout)["records"]["sets"][0])


def peak(samples: Samples) -> float:
    return max(map(abs, samples))


def strongest(samples: Samples) -> int:
    return max(range(len(samples)), key=lambda index: abs(samples[index]))


def delayed(samples: Samples, count: int) -> Samples:
    return [samples[min(max(index - count, 0), len(samples) - 1)] for index in range(len(samples))]


def added(samples: Samples, size: float, start: int, end: int) -> Samples:
    return [value + size * (start <= index < end) for index, value in enumerate(samples)]


def clipped(samples: Samples, limit: float) -> Samples:
    return [max(-limit, min(limit, value)) for value in samples]


def noise(count: int, size: float) -> Samples:
    draws = random.Random(1)
    return [draws.gauss(0, size) for _ in range(count)]


FAULTS: dict[str, tuple[str, Fault]] = {
    "only noise": ("dead", lambda a, _: noise(len(a), 0.005 * peak(a))),
    "dies at its peak": ("dead", lambda a, _: a[: strongest(a)] + [0.0] * (len(a) - strongest(a))),
    "clipped at 60% of its peak": ("clipped", lambda a, _: clipped(a, 0.6 * peak(a))),
    "a spike of twice its peak": ("spikes", lambda a, _: added(a, 2 * peak(a), len(a) // 2, len(a) // 2 + 1)),
    "baseline shift of 2% of its peak": ("baseline", lambda a, _: added(a, 0.02 * peak(a), strongest(a), len(a))),
    "reversed": ("reversed", lambda a, _: [-value for value in a]),
    "1 s late": ("time_shift", lambda a, step: delayed(a, round(1 / step))),
    "0.3 s late": ("time_shift", lambda a, step: delayed(a, round(0.3 / step))),
    "0.3 s early": ("time_shift", lambda a, step: delayed(a, -round(0.3 / step))),
    "g taken for m/s^2": ("scale", lambda a, _: [value / 9.80665 for value in a]),
    "m/s^2 taken for g": ("scale", lambda a, _: [value * 9.80665 for value in a]),
}


def findings(result: dict[str, Any] | str) -> list[tuple[str, str]]:
    if isinstance(result, str):
        return [(result.split("`")[1], "stopped")]
    return [(sensor["name"], found["code"]) for sensor in result["sensors"] for found in sensor["findings"]]


def false_alarms(rtle: str, healthy: list[Case], verbose: bool) -> None:
    alarms = runs = 0
    for case in healthy:
        levels = list(case.channels)
        for layout in [levels, *([0, level] for level in levels[1:])]:
            found = findings(run(rtle, case, {level: case.channels[level] for level in layout}))
            alarms, runs = alarms + bool(found), runs + 1
            if found and verbose:
                print(" ", case.name, layout, found)
    print(f"false alarms: {alarms} in {runs} healthy sets")


def catches(rtle: str, healthy: list[Case], verbose: bool) -> None:
    print(f"{'fault':34} named  reported  blamed another  worst drift over healthy (median, largest)")
    references = [run(rtle, case, case.channels) for case in healthy]
    for title, (code, fault) in FAULTS.items():
        named = reported = blamed = runs = 0
        ratios = []
        for case, reference in zip(healthy, references, strict=True):
            levels = list(case.channels)
            for level in [0, levels[len(levels) // 2], levels[-1]]:
                result = run(rtle, case, case.channels | {level: fault(case.channels[level], case.step)})
                codes = [found for name, found in findings(result) if name == f"s{level}"]
                is_named, blames = f"sensor_{code}" in codes or "stopped" in codes, len(codes) < len(findings(result))
                named, reported, blamed, runs = named + is_named, reported + bool(codes), blamed + blames, runs + 1
                if isinstance(result, dict) and isinstance(reference, dict):
                    ratios.append(worst_drift(result) / worst_drift(reference))
                if verbose and (blames or not is_named):
                    print(" ", case.name, level, findings(result), f"{ratios[-1]:.2f}" if ratios else "")
        shares = f"{named / runs:5.0%} {reported / runs:9.0%} {blamed / runs:15.0%}"
        print(f"{title:34} {shares}  {median(ratios):.2f}, {max(ratios):.2f}")


def worst_drift(records: dict[str, Any]) -> float:
    return float(max(span["drift"] for span in records["spans"]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rtle")
    parser.add_argument("--every", type=int, default=4, help="put faults into one twin case in this many")
    parser.add_argument("--verbose", action="store_true", help="list each false alarm and miss")
    options = parser.parse_args()
    false_alarms(options.rtle, list(cases(1)), options.verbose)
    catches(options.rtle, list(cases(options.every)), options.verbose)
