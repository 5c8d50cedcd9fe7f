"""Times the scenarios that identify buildings and soil from real records. Each should take under 20 s.

usage: identification.py RTLE
"""

import sys

from measure import PROJECT, measure

SCENARIOS = ["atwood_identified", "delaney_park", "fksh14", "imperial_county_stiffness", "atwood_on_soil", "kajima"]
LIMIT = 20.0


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    slow = []
    for name in SCENARIOS:
        run = measure([sys.argv[1], "run", PROJECT / "scenarios" / f"{name}.rtle", "--json"], repeats=1)
        print(f"{name:28}{run.seconds:6.1f} s{run.cpu_seconds:6.1f} s of CPU{run.peak_mib:6.0f} MiB", flush=True)
        if run.seconds > LIMIT:
            slow.append(name)
    if slow:
        sys.exit(f"over {LIMIT:.0f} s: {', '.join(slow)}")


if __name__ == "__main__":
    main()
