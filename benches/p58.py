#!/usr/bin/env python3
"""Time and memory of the FEMA P-58 reference case on one thread, beside pelicun's.

usage: p58.py RTLE [PYTHON_WITH_PELICUN]
"""

import json
import os
import sys

from measure import DATA, PROJECT, Measurement, measure

REALIZATIONS = 10_000
MEMORY_LIMITS_MIB = {REALIZATIONS: 100, 1_000_000: 500}
LEAST_SPEED_UP = 100


def show(name: str, realizations: int, run: Measurement) -> None:
    mean = json.loads(run.output)["cost"]["mean"]
    print(
        f"{name:8}{realizations:>10,} realizations {run.cpu_seconds:8.3f} s CPU {run.peak_mib:6.0f} MiB  mean {mean:,.0f}"
    )


def main(rtle: str, python: str | None = None) -> int:
    scenario = PROJECT / "benches" / "p58.rtle"
    runs = {}
    for count in MEMORY_LIMITS_MIB:
        command = [rtle, "run", str(scenario), "--json", "--threads", "1", "--set", f"run.samples={count}"]
        runs[count] = measure(command, repeats=5 if count == REALIZATIONS else 1)
        show("rtle", count, runs[count])
    met = all(runs[count].peak_mib < limit for count, limit in MEMORY_LIMITS_MIB.items())
    if python:
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        case = DATA / "p58" / "case"
        peer = measure([python, case / "run_pelicun.py", case, case.parent / "library", str(REALIZATIONS), "1"], 1)
        show("pelicun", REALIZATIONS, peer)
        speed_up = peer.cpu_seconds / runs[REALIZATIONS].cpu_seconds
        print(f"rtle is {speed_up:.0f} times as fast")
        met &= speed_up >= LEAST_SPEED_UP
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
