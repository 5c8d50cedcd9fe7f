"""pelicun's mean cost ratio for three typical buildings, from the Hazus story tables.

Usage: python tests/peers/pelicun_hazus.py LIBRARY > tests/peers/pelicun_hazus.json

LIBRARY is the folder with the Hazus 5.1 story tables of the Damage and Loss Model Library.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pelicun.assessment import Assessment

SAMPLES = 200_000


class Case(NamedTuple):
    facts: str
    structure: str
    level: str
    occupancy: str
    drifts: list[float]
    accelerations: list[float]


CASES = [
    Case(
        "system = steel_moment_frame, year = 1980, occupancy = office",
        "S1",
        "HC",
        "COM4",
        [0.012, 0.015, 0.01, 0.006],
        [0.3, 0.4, 0.5, 0.6, 0.8],
    ),
    Case("system = concrete_frame, year = 1965, occupancy = hotel", "C1", "MC", "RES4", [0.04, 0.01], [0.4, 0.5, 0.6]),
    Case("system = unreinforced_masonry, year = 1920, occupancy = school", "URM", "PC", "EDU1", [0.004], [0.2, 0.4]),
]


def cost_ratio(library: Path, case: Case) -> float:
    stories = len(case.drifts)
    assessment = Assessment({"PrintLog": False, "Seed": 1, "NonDirectionalMultipliers": {"ALL": 1.0}})
    assessment.stories = stories
    columns = {f"PID-{story}-1": ["rad", drift] for story, drift in enumerate(case.drifts, 1)}
    columns |= {f"PFA-{level}-1": ["g", peak] for level, peak in enumerate(case.accelerations)}
    demands = pd.DataFrame(columns, index=["Units", 0])
    assessment.demand.load_sample(pd.concat([demands, demands.iloc[[1] * (SAMPLES - 1)].set_axis(range(1, SAMPLES))]))

    names = [f"STR.{case.structure}.{case.level}", "NSD", f"NSA.{case.level}"]
    line = {"Units": "ea", "Location": "all", "Direction": "0", "Theta_0": 1 / stories}
    assessment.asset.load_cmp_model({"marginals": pd.DataFrame([line] * len(names), index=names)})
    assessment.asset.generate_cmp_sample(SAMPLES)
    assessment.damage.load_model_parameters([str(library / "fragility.csv")], set(names))
    assessment.damage.calculate()

    repairs = [f"{name.split('.')[0]}.{case.occupancy}" for name in names]
    assessment.loss.decision_variables = ("Cost",)
    assessment.loss.add_loss_map(pd.DataFrame({"Repair": repairs}, index=names))
    assessment.loss.load_model_parameters([str(library / "consequence_repair.csv")])
    assessment.loss.calculate()
    costs = assessment.loss.aggregate_losses(future=True)[0]["repair_cost"]

    # The fifth state of the structure is a collapse, which costs the whole building.
    structure = assessment.damage.ds_model.sample[names[0]]
    collapsed = structure.loc[:, structure.columns.get_level_values("ds") == "5"].sum(axis=1) > 0
    return float(costs.mask(collapsed, 1.0).mean())


def scenario(case: Case) -> str:
    return (
        f"building typical {{ height = [{len(case.drifts)} of 4] m, plan = [30, 20] m, {case.facts} }}\n"
        f"demands {{ drift = {case.drifts}, acceleration = {case.accelerations} g }}"
    )


if __name__ == "__main__":
    found = [{"scenario": scenario(it), "cost_ratio": round(cost_ratio(Path(sys.argv[1]), it), 5)} for it in CASES]
    print(json.dumps(found, indent=2))
