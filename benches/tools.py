"""Times what a user waits for: the first scenario, and `rtle check`.

usage: python3 benches/tools.py target/release/rtle
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import PROJECT, Command, against, measure_once, row, table

ASSEMBLY = """assembly wall{n} {{
  demand = drift
  per    = 64 ft^2
  state cracked {{ capacity = lognormal(median = 0.4%, beta = 0.2), cost = lognormal(median = 88 USD, beta = 0.2) }}
  state broken {{ capacity = lognormal(median = 0.9%, beta = 0.2), cost = lognormal(median = 525 USD, beta = 0.2) }}
}}
inventory walls{n} {{ assembly = wall{n}, stories = 1..7, quantity = [3520, 6 of 3696] ft^2 * share{n} }}
let share{n} = uniform(0.9, 1.1)
"""


def show(job: str, command: Command, target: int, repeats: int) -> None:
    runs = [measure_once(command) for _ in range(repeats)]
    times = [1000 * run.seconds for run in runs]
    row(job, f"{median(times):.0f}", f"{max(times):.0f}", against(median(times), target, at_most=True))


def main(rtle: str) -> None:
    first = PROJECT / "scenarios/van_nuys.rtle"
    table("Command", "Median, ms", "Slowest, ms", "Target, ms")
    show("`rtle run scenarios/van_nuys.rtle`", [rtle, "run", first], 1000, 15)
    show("`rtle check` of it", [rtle, "check", first], 20, 30)
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder, "long.rtle")
        long.write_text(first.read_text() + "".join(ASSEMBLY.format(n=n) for n in range(240)))
        show("`rtle check` of 2,000 lines", [rtle, "check", long], 50, 30)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
