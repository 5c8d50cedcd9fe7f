"""Times the loading of the Atwood Building's 32 COSMOS files, and of the same made up to ten times as long.

usage: records.py RTLE
"""

import re
import sys
import tempfile
from pathlib import Path

from measure import DATA, measure

OPENING = re.compile(r"^ *\d+ acceleration pts")


def lengthened(text: str, times: int) -> str:
    """The same file with its samples, one a line, repeated."""
    lines = text.splitlines()
    opening = next(index for index, line in enumerate(lines) if OPENING.match(line))
    samples = lines[opening + 1 : -1] * times
    announced = OPENING.sub(f"{len(samples):8} acceleration pts", lines[opening])
    return "\n".join([*lines[:opening], announced, *samples, lines[-1], ""])


def scenario(folder: Path, times: int) -> Path:
    """One sensor for each file, on levels of their own. Only the work matters, so they are all trusted."""
    lines = ["building b { height = [31 of 4 m], period = 2.5 s }", "estimator main { method = spline }"]
    # The cut comes after the health checks and the filter, so only the estimator's work stays the same.
    lines.append("records { to = 60 s }")
    for level, path in enumerate(sorted((DATA / "records/atwood-anchorage-2018").glob("*.V1c"))):
        (folder / f"{level}.V1c").write_text(lengthened(path.read_text(), times))
        lines.append(f'sensor s{level} {{ level = {level}, record = "{level}.V1c", azimuth = 0 deg, trusted = true }}')
    (folder / "all.rtle").write_text("\n".join(lines))
    return folder / "all.rtle"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("samples     command  wall (s)  CPU (s)  memory (MiB)")
    for times in [1, 3, 10]:
        with tempfile.TemporaryDirectory() as folder:
            path = scenario(Path(folder), times)
            for command in ["check", "run"]:
                run = measure([sys.argv[1], command, path], repeats=3 if times == 1 else 1)
                figures = f"{run.seconds:8.2f} {run.cpu_seconds:8.2f} {run.peak_mib:13.0f}"
                print(f"{32 * 42_000 * times:<11,} {command:8} {figures}")
