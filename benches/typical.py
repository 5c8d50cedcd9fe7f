"""The cost ratios of three typical buildings, by Hazus and by FEMA P-58, under the same demands.

Usage: python3 benches/typical.py RTLE

The catalog is read from RTLE_DATA, or from ../shared. The demands are invented, and the same in every story.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import DATA, row, table

CATALOG = """catalog p58 {
  fragility = "p58/library/fema_p58_2nd/fragility.csv"
  repair = "p58/library/fema_p58_2nd/consequence_repair.csv"
}"""
BUILDINGS = {
    "Steel office, 1980": "height = [20 of 4] m, plan = [50, 30] m, system = steel_moment_frame, year = 1980, "
    "occupancy = office",
    "Concrete hotel, 1965": "height = [7 of 3] m, plan = [46, 19] m, system = concrete_frame, year = 1965, "
    "occupancy = hotel",
    "Wood flats, 2005": "height = [3 of 3] m, plan = [30, 12] m, system = wood, year = 2005, occupancy = residential",
}
DEMANDS = [("0.3%", "0.2 g"), ("1%", "0.5 g"), ("2.5%", "1 g")]
BY_DRIFT = ("typical_finishes", "B.20", "C.10", "C.20", "C.30.11")


def cells(rtle: Path, scenario: str) -> list[str]:
    """The mean cost ratio, and the parts of it that the structure, drift and acceleration give."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "building.rtle"
        path.write_text(scenario)
        report = json.loads(subprocess.check_output([rtle, "run", path, "--json", "--data", DATA]))
    scale = 100 * report["cost_ratio"]["mean"] / report["cost"]["mean"]
    parts: Counter[str] = Counter()
    for part in report["loss"]["costs"]["by_assembly"]:
        kind = "drift" if part["name"].startswith(BY_DRIFT) else "acceleration"
        parts["structure" if part["name"] == "typical_structure" else kind] += part["mean"]
    shares = " + ".join(f"{scale * parts[kind]:.1f}" for kind in ["structure", "drift", "acceleration"])
    return [f"{100 * report['cost_ratio']['mean']:.1f}", shares]


def main() -> None:
    rtle = Path(sys.argv[1]).resolve()
    table("Building", "Demands", "Hazus, %", "Its parts", "P-58, %", "Its parts")
    for name, facts in BUILDINGS.items():
        for drift, acceleration in DEMANDS:
            scenario = f"building typical {{ {facts} }}\ndemands {{ drift = {drift}, acceleration = {acceleration} }}\n"
            row(name, f"{drift}, {acceleration}", *cells(rtle, scenario), *cells(rtle, scenario + CATALOG))


if __name__ == "__main__":
    main()
