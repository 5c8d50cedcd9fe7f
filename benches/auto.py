"""Accuracy, calibration and speed of `auto`, beside the natural spline.

usage: auto.py RTLE [--cases N] [--more] [--only TEXT]

--more also scores other layouts. benches/blind.py scores other kinds of building.
"""

import argparse
import csv
import json
import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean, variance
from typing import Any

from measure import DATA, Measurement, measure, measure_once

Report = dict[str, Any]

# So many units at a fixed price that the cost follows from the demands alone: its interval is then the estimator's.
LOSS = """
assembly walls {
  demand = drift
  state cracked { capacity = lognormal(median = 0.5%, beta = 0.5), cost = 100 USD }
  state failed { capacity = lognormal(median = 2%, beta = 0.5), cost = 600 USD }
}
inventory all { assembly = walls, stories = 1..STORIES, quantity = 100000 }
run { samples = 1000 }
"""
ESTIMATORS = "estimator main { method = auto }\nestimator baseline { method = spline }\n"


@dataclass(frozen=True)
class Recorded:
    """A real building, declared by its heights, perhaps its masses, and a period good to 20%."""

    properties: str
    period: float
    record: str
    channels: dict[int, str]

    def described(self) -> "Recorded":
        system = "steel_moment_frame" if "atwood" in self.record else "concrete_frame"
        return replace(self, properties=f"{self.properties}, system = {system}")

    def scenario(self, levels: Sequence[int]) -> str:
        period = f"period = lognormal(median = {self.period} s, beta = 0.2)"
        seen = {level: self.channels[level] for level in levels}
        return f"building real {{ {self.properties}, {period} }}\n" + sensors(DATA / "records" / self.record, seen)


def atwood(direction: str, period: float) -> Recorded:
    channels = {floor - 1: f"floor{floor}" for floor in (1, 2, 7, 8, 13, 14, 19, 20)} | {20: "roof"}
    record = f"atwood-anchorage-2018/processed/atwood-{direction}.csv"
    return Recorded("height = [20 of 4.06] m", period, record, channels)


def imperial(direction: str, period: float, channels: dict[int, str]) -> Recorded:
    properties = "height = [174, 4 of 162, 158] in, weight = [2200, 4 of 1860, 1520] kip"
    return Recorded(properties, period, f"icsb-imperial-valley-1979/processed/icsb-{direction}.csv", channels)


ATWOOD = [atwood("ew", 2.5), atwood("ns", 2.2)]
IMPERIAL_EAST = imperial("ew", 1.0, {0: "ground", 1: "floor2", 3: "floor4", 6: "roof"})
IMPERIAL_NORTH = imperial("ns", 0.5, {0: "ground", 1: "floor2", 6: "roof"})
REAL = [(each, seen) for each in ATWOOD for seen in ([0, 7, 13, 20], [0, 20])]
REAL += [(IMPERIAL_EAST, [0, 6]), (IMPERIAL_EAST, [0, 3, 6])]
OTHER_REAL = [(each, seen) for each in ATWOOD for seen in ([0, 6, 12, 19], [0, 1, 12, 20], [0, 13])]
OTHER_REAL += [(IMPERIAL_NORTH, [0, 6])]
SAN_BERNARDINO = [
    (Recorded("height = [6 of 2.9] m", 0.25, record, {0: "ground", 2: "floor3", 6: "roof"}), [0, 6])
    for record in (f"san-bernardino-hotel/processed/event{event:02}.csv" for event in (5, 6, 12, 13, 17))
]


@dataclass
class Score:
    """Of one kind of peak, where no sensor measures it."""

    errors: list[float] = field(default_factory=list)
    baseline: list[float] = field(default_factory=list)
    inside: list[bool] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)

    def add(self, report: Report, kind: str, index: int, truth: float) -> None:
        found, spline = (report["estimates"][name]["x"][kind][index] for name in ("main", "baseline"))
        self.errors.append(math.log(found["p50"] / truth))
        self.baseline.append(math.log(spline["p50"] / truth))
        self.inside.append(found["p05"] <= truth <= found["p95"])
        self.widths.append(math.log(found["p95"] / found["p05"]) / 3.29)

    def __str__(self) -> str:
        error, baseline = (math.sqrt(fmean(each**2 for each in errors)) for errors in (self.errors, self.baseline))
        return (
            f"error {error:.3f}  spline {baseline:.3f}  share {error / baseline:.2f}"
            f"  coverage {fmean(self.inside):.2f}  width {fmean(self.widths):.3f}"
        )


def sensors(record: Path, channels: dict[int, str]) -> str:
    return "".join(
        f'sensor s{level} {{ level = {level}, record = "{record}", channel = "{name}", unit = m/s^2 }}\n'
        for level, name in channels.items()
    )


def execute(rtle: Path, scenario: str, repeats: int = 1) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.rtle")
        path.write_text(scenario)
        command: list[str | Path] = [rtle, "run", path, "--json"]
        return measure(command, repeats) if repeats > 1 else measure_once(command)


def run(rtle: Path, scenario: str) -> Report:
    report: Report = json.loads(execute(rtle, scenario).output)
    return report


def twin(folder: Path, case: str, levels: Sequence[int]) -> str:
    channels = {level: f"level{level}" for level in levels}
    return (folder / "building.rtle").read_text() + sensors(folder / f"{case}.csv", channels)


def truths(folder: Path) -> Iterator[tuple[str, list[float], list[float]]]:
    """Each case's name, peak drifts and peak accelerations above the base."""
    cases: dict[str, list[dict[str, str]]] = {}
    with open(folder / "truth.csv") as file:
        for row in csv.DictReader(file):
            cases.setdefault(row["case"], []).append(row)
    for case, rows in cases.items():
        yield case, [float(row["drift"]) for row in rows], [float(row["acceleration"]) for row in rows]


def score_twins(rtle: Path, folder: Path, levels: list[int], most: int) -> None:
    between, measured, floors = Score(), Score(), Score()
    worst, costs = [], []
    for case, drifts, accelerations in list(truths(folder))[:most]:
        loss = LOSS.replace("STORIES", str(len(drifts)))
        report = run(rtle, twin(folder, case, levels) + ESTIMATORS + loss)
        for story, drift in enumerate(drifts):
            (measured if {story, story + 1} <= set(levels) else between).add(report, "drift", story, drift)
            if story + 1 not in levels:
                floors.add(report, "acceleration", story + 1, accelerations[story])
        medians = [story["p50"] for story in report["estimates"]["main"]["x"]["drift"]]
        worst.append(medians.index(max(medians)) == drifts.index(max(drifts)))
        cost = run(rtle, f"demands {{ drift = {drifts} }}\n{loss}")["cost"]["p50"]
        costs.append(report["cost"]["p05"] <= cost <= report["cost"]["p95"])
    print(f"  drift              {between}")
    if measured.errors:
        print(f"  measured stories   {measured}")
    print(f"  floor acceleration {floors}")
    print(f"  worst story named {fmean(worst):.2f}  cost coverage {fmean(costs):.2f}  cases {len(worst)}")


def score_real(rtle: Path, cases: Sequence[tuple[Recorded, list[int]]]) -> None:
    """The truth is what the two sensors of a story give, which a spline through all of them repeats."""
    stories, levels, floors = Score(), Score(), Score()
    for building, seen in cases:
        everything = building.scenario(list(building.channels)) + "estimator all { method = spline }\n"
        truth = run(rtle, everything)["estimates"]["all"]["x"]
        report = run(rtle, building.scenario(seen) + ESTIMATORS)
        for level in building.channels:
            if level + 1 in building.channels and not {level, level + 1} <= set(seen):
                stories.add(report, "drift", level, truth["drift"][level]["p50"])
            if level not in seen:
                levels.add(report, "displacement", level, truth["displacement"][level]["p50"])
                floors.add(report, "acceleration", level, truth["acceleration"][level]["p50"])
    if stories.errors:
        print(f"  drift              {stories}")
    print(f"  floor displacement {levels}\n  floor acceleration {floors}")


def scatter(rtle: Path, folder: Path, levels: list[int]) -> None:
    """How far a story's median drift moves with the seed, in the first eight cases."""
    variances = []
    for case, _, _ in list(truths(folder))[:8]:
        reports = [run(rtle, f"{twin(folder, case, levels)}{ESTIMATORS}run {{ seed = {seed} }}") for seed in range(4)]
        stories = zip(*(report["estimates"]["main"]["x"]["drift"] for report in reports), strict=True)
        variances += [variance(math.log(each["p50"]) for each in story) for story in stories]
    print(f"  {folder.name}, levels {levels}: {math.sqrt(fmean(variances)):.3f}")


def time_runs(rtle: Path) -> None:
    hotel = twin(DATA / "twins/hotel", "01", [0, 1, 2, 5, 7])
    for name, scenario in ("hotel", hotel), ("Atwood", ATWOOD[0].scenario([0, 7, 13, 20])):
        took = execute(rtle, scenario, repeats=3)
        print(f"  {name:7} {took.seconds:.2f} s  {took.cpu_seconds:.2f} s of CPU  {took.peak_mib:.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rtle", type=Path)
    parser.add_argument("--cases", type=int, default=1000, help="the most cases of each simulated building")
    parser.add_argument("--more", action="store_true")
    parser.add_argument("--only", default="", help="run only the rows whose title holds this text")
    options = parser.parse_args()
    hotel, tower = DATA / "twins/hotel", DATA / "twins/tower"
    twins = [(hotel, [0, 1, 2, 5, 7]), (hotel, [0, 7]), (tower, [0, 5, 10, 15])]
    real = [("real records", REAL)]
    if options.more:
        twins += [(hotel, [0, 2, 5]), (hotel, [2, 5, 7])]
        real += [("real records, with their systems", [(each.described(), seen) for each, seen in REAL])]
        real += [("real records, other layouts", OTHER_REAL), ("San Bernardino hotel, roof only", SAN_BERNARDINO)]

    def begins(title: str) -> bool:
        if options.only in title:
            print(title, flush=True)
        return options.only in title

    for folder, levels in twins:
        if begins(f"{folder.name}, levels {levels}"):
            score_twins(options.rtle, folder, levels, options.cases)
    for title, cases in real:
        if begins(title):
            score_real(options.rtle, cases)
    if begins("scatter between seeds"):
        for folder, levels in twins[:3]:
            scatter(options.rtle, folder, levels)
    if begins("time and memory"):
        time_runs(options.rtle)


if __name__ == "__main__":
    main()
