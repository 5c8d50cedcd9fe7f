"""Time and memory of a portfolio study as it grows, and of the shipped sensor placement.

Usage: python3 benches/study.py RTLE [BUILDINGS ...]

The buildings are invented and their readings simulated: 3 to 12 stories, two sensors, 30 s at 50 samples a second.
The plain ones have 1 to 12 stories and no sensor, and stand on the ShakeMap of scenarios/town.rtle.
"""

import random
import shutil
import sys
import tempfile
from pathlib import Path

from measure import PROJECT, measure_once

SCENARIO = """
run { title = "A simulated city", note = "The buildings are invented.", samples = 1000 }

let top = 4

building office { height = 3.5 m, stories = top, mass = 400 t, period = lognormal(median = top * 0.13 s, beta = 0.2) }

motion quake {
  process   = kanai_tajimi(rms = 1 m/s^2, frequency = 2 Hz, damping = 40%, peak_time = 5 s, duration = 10 s)
  dt        = 0.02 s
  length    = 30 s
  high_pass = 0.2 Hz
  peak      = 0.2 g
}

sensor ground { level = 0 }
sensor roof { level = top }

estimator main { method = smoother(draws = 0) }

assembly wall_panel {
  demand = drift
  per    = 10 m^2
  state cracked { capacity = lognormal(median = 0.5%, beta = 0.4), cost = lognormal(median = 300 USD, beta = 0.3) }
  state broken { capacity = lognormal(median = 1.2%, beta = 0.4), cost = lognormal(median = 1200 USD, beta = 0.3) }
}

inventory partitions { assembly = wall_panel, stories = 1..top, quantity = 100 m^2 }

performance usable { require no partitions.broken }

study { portfolio { table = "city.csv", correlation = 20% } }
"""


def write_city(folder: Path, buildings: int) -> Path:
    draw = random.Random(1)
    rows = [
        f"building {index},{draw.randint(3, 12)},{draw.uniform(0.05, 0.25):.3f},{index},{draw.randint(10, 500)}\n"
        for index in range(1, buildings + 1)
    ]
    (folder / "city.csv").write_text("name,top,quake.peak [g],run.seed,occupants\n" + "".join(rows))
    scenario = folder / "city.rtle"
    scenario.write_text(SCENARIO)
    return scenario


def write_town(folder: Path, buildings: int) -> Path:
    draw = random.Random(2)
    systems = ["steel_moment_frame", "steel_braced_frame", "concrete_frame", "concrete_wall", "reinforced_masonry"]
    rows = [
        f"building {index},{draw.randint(1, 12)},{draw.choice(systems)},{draw.randint(1930, 2020)},"
        f"{draw.uniform(0, 0.4):.4f},{draw.uniform(0, 0.4):.4f}\n"
        for index in range(1, buildings + 1)
    ]
    heading = "name,plain.stories,plain.system,plain.year,site.latitude [deg],site.longitude [deg]\n"
    (folder / "town").mkdir(exist_ok=True)
    (folder / "town/buildings.csv").write_text(heading + "".join(rows))
    shutil.copy(PROJECT / "scenarios/town/grid.xml", folder / "town")
    return Path(shutil.copy(PROJECT / "scenarios/town.rtle", folder))


def report(label: str, rtle: Path, scenario: Path, out: Path) -> None:
    found = measure_once([rtle, "study", scenario, "--out", out, "--threads", "2"])
    saved = sum(run.stat().st_size for run in (out / "runs").iterdir()) / 2**20
    print(
        f"| {label} | {found.cpu_seconds:.1f} | {found.seconds:.1f} | {found.peak_mib:.0f} | {saved:.1f} |", flush=True
    )


def main() -> None:
    rtle = Path(sys.argv[1]).resolve()
    print("| Study | CPU s | Wall s | Peak MiB | Saved MiB |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report("Sensor placement", rtle, PROJECT / "scenarios/sensor_placement.rtle", folder / "placement")
        for buildings in [int(argument) for argument in sys.argv[2:]] or [100, 1000]:
            scenario, out = write_city(folder, buildings), folder / str(buildings)
            report(f"{buildings:,} buildings", rtle, scenario, out)
            report(f"{buildings:,} buildings, all saved", rtle, scenario, out)
            report(f"{buildings:,} plain buildings", rtle, write_town(folder, buildings), folder / f"plain{buildings}")


if __name__ == "__main__":
    main()
