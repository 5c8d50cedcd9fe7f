"""Times the Van Nuys frame's scenario, and one history of a small frame beside the same model in OpenSees.

Usage: python benches/frames.py RTLE (needs openseespy).
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from measure import PROJECT, measure

RECORD = "RSN1044_NORTHR_NWH090.AT2"
# The steps that rtle takes in each of the record's, for this frame.
PARTS = 3


def small_frame(binary: str) -> None:
    sys.path.insert(0, str(PROJECT / "tests/peers"))
    from opensees_models import Frame, FrameModel, base_sensor, frame_scenario, read_record

    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "frame.rtle")
        scenario.write_text("\n".join(frame_scenario(Frame()) + base_sensor(RECORD)))
        run = measure([binary, "run", scenario, "--json", "--threads", "1"])
    start = time.process_time()
    expected = FrameModel(Frame()).history(*read_record(RECORD), PARTS, has_members=False)[3:]
    seconds = time.process_time() - start
    found = json.loads(run.output)["estimates"]["main"]["x"]["drift"]
    gap = max(abs(story["p50"] / drift - 1) for story, drift in zip(found, expected, strict=True))
    if gap > 0.05:
        sys.exit(f"the drifts differ by {gap:.1%}")
    print(f"small frame: rtle {run.cpu_seconds:.3f} s of CPU, OpenSees {seconds:.2f} s", end=", ")
    print(f"{seconds / run.cpu_seconds:.0f} times as long; drifts within {gap:.1%}")


def main(binary: str) -> None:
    small_frame(binary)
    run = measure([binary, "run", PROJECT / "scenarios/van_nuys_frame.rtle", "--json", "--threads", "2"], repeats=1)
    print(f"Van Nuys frame: {run.seconds:.1f} s on two threads, {run.cpu_seconds:.1f} s of CPU, {run.peak_mib:.0f} MiB")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
