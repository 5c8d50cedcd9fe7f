#!/usr/bin/env python3
"""How soon the inspection plan finds severe damage in twin buildings, against going story by story.

usage: inspection_plan.py RTLE TWIN LEVELS [METHOD]      e.g.  inspection_plan.py rtle hotel 7

A look opens every column of one story. After each look that finds nothing, the finding is entered and the plan
is made again. The chance of a find follows from the twin's true drifts, so the mean number of looks, over all
the ways in which a building can have a severely damaged column, needs no simulation.
"""

import csv
import json
import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import NormalDist

from measure import DATA, measure_once

COLUMNS, MEDIAN, BETA = 9, 0.025, 0.4
NEGLIGIBLE = 0.01  # A building less likely than this to be damaged is not run.
QUESTION = f"""
assembly column {{
  demand = drift
  state severe {{ capacity = lognormal(median = {MEDIAN}, beta = {BETA}) }}
}}
inventory columns {{ assembly = column, quantity = {COLUMNS} }}
performance safe {{ require no columns.severe }}
decision {{
  performance = safe
  action occupy {{ if_met = 0 USD, if_not_met = 2000000 USD }}
  action evacuate {{ if_met = 300000 USD, if_not_met = 300000 USD }}
}}
inspection_plan {{ units = {COLUMNS}, looks = 1 }}
demands {{ file = "pelicun_demands.csv" }}
"""


def planned_order(rtle: str, building: str, stories: int) -> list[int]:
    order: list[int] = []
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "case.rtle")
        scenario.write_text(building + "\nrun { samples = 2000 }")
        measure_once([rtle, "run", scenario, "--json", "--out", folder])
        question = QUESTION
        while len(order) < stories:
            scenario.write_text(question)
            loss = json.loads(measure_once([rtle, "run", scenario, "--json"]).output)["loss"]
            story = loss["locations"][loss["plan"]["looks"][0]["location"]]["story"]
            order.append(story - 1)
            finding = f"story = {story}, inspected = {COLUMNS}, found = 0, state = severe"
            question += f"inspection look{story} {{ inventory = columns, {finding} }}\n"
    return order


def looks_until_found(order: Iterable[int], chances: list[float]) -> float:
    """The mean number of looks, counting 0 where there is nothing to find."""
    total, nothing_yet = 0.0, 1.0
    for looks, story in enumerate(order, start=1):
        total += looks * nothing_yet * chances[story]
        nothing_yet *= 1 - chances[story]
    return total


def main(rtle: str, twin: str, levels: str, method: str = "auto") -> None:
    folder = DATA / "twins" / twin
    truth = defaultdict(list)
    with (folder / "truth.csv").open() as file:
        for row in csv.DictReader(file):
            truth[row["case"]].append(float(row["drift"]))
    damaged, looks = 0.0, defaultdict[str, float](float)
    for case, drifts in truth.items():
        building = (folder / "building.rtle").read_text() + f"\nestimator main {{ method = {method} }}\n"
        for level in ["0", *levels.split(",")]:
            record = f'record = "{folder / case}.csv", channel = "level{level}", unit = m/s^2'
            building += f"sensor level{level} {{ level = {level}, {record} }}\n"
        chances = [1 - NormalDist().cdf(math.log(MEDIAN / drift) / BETA) ** COLUMNS for drift in drifts]
        if sum(chances) < NEGLIGIBLE:
            continue
        stories = range(len(drifts))
        orders = {
            "the plan": planned_order(rtle, building, len(drifts)),
            "from the bottom up": list(stories),
            "from the top down": list(reversed(stories)),
            "knowing the true drifts": sorted(stories, key=chances.__getitem__, reverse=True),
        }
        damaged += 1 - math.prod(1 - chance for chance in chances)
        for name, order in orders.items():
            looks[name] += looks_until_found(order, chances)
    print(f"{twin}, sensors at levels 0,{levels}: {damaged:.1f} of {len(truth)} buildings have severe damage")
    for name, total in looks.items():
        print(f"  {total / damaged:5.2f} looks to find it, {name}")


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(*sys.argv[1:])
