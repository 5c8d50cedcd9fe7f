#!/usr/bin/env python3
"""Time and memory of the FEMA P-58 reference case beside pelicun's, each as a whole process on one thread.

usage: p58.py RTLE PYTHON_WITH_PELICUN
"""

import json
import os
import sys
from pathlib import Path
from statistics import median

from measure import DATA, PROJECT, against, measure_once, row, table

REALIZATIONS = 10_000


def main(rtle: str, python: str) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    case = DATA / "p58" / "case"
    own: list[str | Path] = [rtle, "run", PROJECT / "benches/p58.rtle", "--json", "--threads", "1", "--set"]
    peer: list[str | Path] = [python, case / "run_pelicun.py", case, case.parent / "library", str(REALIZATIONS), "1"]
    ours, theirs = [], []
    for _ in range(3):
        ours += [measure_once([*own, f"run.samples={REALIZATIONS}"]) for _ in range(5)]
        theirs.append(measure_once(peer))
    means = [json.loads(runs[0].output)["cost"]["mean"] for runs in (ours, theirs)]
    gap = abs(means[0] / means[1] - 1)
    if gap > 0.03:
        raise SystemExit(f"the mean costs differ: {means}")
    seconds = [median(run.cpu_seconds for run in runs) for runs in (ours, theirs)]
    memory = [max(run.peak_mib for run in runs) for runs in (ours, theirs)]
    table("P-58, 10,000 realizations", "rtle", "pelicun", "rtle is better by", "Target")
    for name, (used, by_peer), digits, target in ("CPU, s", seconds, 2, 100), ("Memory, MiB", memory, 0, 10):
        row(
            name,
            f"{used:.{digits}f}",
            f"{by_peer:.{digits}f}",
            f"{by_peer / used:.0f}",
            against(by_peer / used, target),
        )
    million = measure_once([*own, "run.samples=1000000"])
    print(f"\nThe mean costs differ by {gap:.1%}.", end=" ")
    print(f"A million realizations take {million.cpu_seconds:.1f} s and {million.peak_mib:.0f} MiB.")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
