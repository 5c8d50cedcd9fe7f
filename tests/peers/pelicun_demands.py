#!/usr/bin/env python3
"""Shows that pelicun loads the demand sample of `rtle run --out`, and reads the drifts that the report gives.

usage: pelicun_demands.py OUT_DIR
"""

import json
import math
import sys
from pathlib import Path

import pelicun
from pelicun.assessment import Assessment


def main(folder: Path) -> int:
    job = Assessment({"PrintLog": False})
    job.demand.load_sample(str(folder / "pelicun_demands.csv"))
    means = job.demand.sample.mean()
    estimate = next(iter(json.loads((folder / "report.json").read_text())["estimates"].values()))["x"]
    pairs = [(means["PID", str(story), "1"], it["mean"]) for story, it in enumerate(estimate["drift"], start=1)]
    pairs += [(means["PFA", str(level), "1"], it["mean"]) for level, it in enumerate(estimate["acceleration"])]
    worst = max(abs(math.log(loaded / reported)) for loaded, reported in pairs)
    rows, columns = job.demand.sample.shape
    print(f"pelicun {pelicun.__version__} loaded {rows} rows of {columns} demands; means differ by at most {worst:.3%}")
    return 0 if worst < 0.005 else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
