"""Timing and memory of whole commands, for every benchmark."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("RTLE_DATA", PROJECT.parent / "shared")).resolve()


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    output: str


def measure_once(command: Sequence[str | Path]) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, env={**os.environ, "RTLE_DATA": str(DATA)})
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"exit {process.returncode}: {' '.join(map(str, command))}")
        output.seek(0)
        return Measurement(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read())


def measure(command: Sequence[str | Path], repeats: int = 3) -> Measurement:
    """The fastest of several runs, which is the one least disturbed by other work."""
    return min((measure_once(command) for _ in range(repeats)), key=lambda run: run.seconds)
