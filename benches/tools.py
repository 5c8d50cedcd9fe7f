"""Times what a user waits for: the first scenario, `rtle check`, and the gain from a second thread.

usage: python3 benches/tools.py target/release/rtle
"""

import sys
import tempfile
from pathlib import Path

from measure import PROJECT, measure

ASSEMBLY = """assembly wall{n} {{
  demand = drift
  per    = 64 ft^2
  state cracked {{ capacity = lognormal(median = 0.4%, beta = 0.2), cost = lognormal(median = 88 USD, beta = 0.2) }}
  state broken {{ capacity = lognormal(median = 0.9%, beta = 0.2), cost = lognormal(median = 525 USD, beta = 0.2) }}
}}
inventory walls{n} {{ assembly = wall{n}, stories = 1..7, quantity = [3520, 6 of 3696] ft^2 * share{n} }}
let share{n} = uniform(0.9, 1.1)
"""


def main(rtle: str) -> None:
    first = PROJECT / "scenarios/van_nuys.rtle"
    run = measure([rtle, "run", first], 5)
    print(f"run van_nuys.rtle          {run.seconds:6.2f} s   {run.peak_mib:.0f} MiB")
    print(f"check van_nuys.rtle        {1000 * measure([rtle, 'check', first], 20).seconds:6.1f} ms")
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder, "long.rtle")
        long.write_text(first.read_text() + "".join(ASSEMBLY.format(n=n) for n in range(240)))
        lines = long.read_text().count("\n")
        print(f"check {lines} lines           {1000 * measure([rtle, 'check', long], 20).seconds:6.1f} ms")

    def seconds(threads: int, models: int, samples: int) -> float:
        settings = ["--set", f"main.method=prior(models = {models})", "--set", f"run.samples={samples}"]
        return measure([rtle, "run", first, "--threads", str(threads), *settings]).seconds

    for job, small, large in [("models", (4000, 100), (40000, 100)), ("simulations", (256, 20000), (256, 200000))]:
        one = seconds(1, *large)
        print(f"ten times the {job:12} {one / seconds(1, *small):6.1f} times the time")
        print(f"two threads, {job:13} {one / seconds(2, *large):6.2f} times as fast")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
