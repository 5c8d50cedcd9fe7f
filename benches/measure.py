"""Timing and memory of whole commands, for every benchmark."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

PROJECT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("RTLE_DATA", PROJECT.parent / "shared")).resolve()

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    output: str


def measure_once(command: Command) -> Measurement:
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


def measure(command: Command, repeats: int = 3) -> Measurement:
    """The fastest of several runs, which is the one least disturbed by other work."""
    return min((measure_once(command) for _ in range(repeats)), key=lambda run: run.seconds)


def cpu_of(command: Command) -> Callable[[], float]:
    return lambda: measure_once(command).cpu_seconds


def cpu_of_call(work: Callable[[], object]) -> Callable[[], float]:
    def timed() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return timed


def all_in_turns(timers: Sequence[Callable[[], float]], rounds: int) -> list[Sequence[float]]:
    """The times of each. They take turns, so that a busy spell of the machine falls on all alike."""
    return list(zip(*([timer() for timer in timers] for _ in range(rounds)), strict=True))


def in_turns(timers: Sequence[Callable[[], float]], rounds: int) -> list[float]:
    """The median time of each."""
    return [median(times) for times in all_in_turns(timers, rounds)]


def race(ours: Callable[[], float], theirs: Callable[[], float], target: float) -> list[str]:
    """Cells for both median times, their ratio, its target, and the ratio of the fastest runs."""
    own, other = all_in_turns([ours, theirs], rounds=11)
    ratio = median(other) / median(own)
    times = [f"{median(each):.2f}" for each in (own, other)]
    return [*times, f"{ratio:.1f}", against(ratio, target), f"{min(other) / min(own):.1f}"]


def instruction_sets() -> list[str]:
    """The values of `--vectors` that this processor has, widest first."""
    flags = Path("/proc/cpuinfo").read_text().split()
    return [name for name, flag in [("avx512", "avx512_vbmi2"), ("avx2", "avx2"), ("sse2", "sse2")] if flag in flags]


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def against(ratio: float, target: float, at_most: bool = False) -> str:
    """The cell that gives a target, and says if it is missed."""
    return f"{target:g}" if (ratio <= target if at_most else ratio >= target) else f"{target:g}, **missed**"
