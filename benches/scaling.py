"""How time and memory grow with a job's size, and what a second thread and wider vectors gain.

usage: scaling.py RTLE [sizes | threads | springs]...
"""

import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import hotel
from measure import PROJECT, Command, against, cpu_of, in_turns, instruction_sets, measure_once, row, table

SEEN = [0, 1, 2, 5, 7]
STRENGTH = f"strength = {hotel.STRENGTH} N * {hotel.doubt(hotel.SPREAD)}"
SPRINGS = [
    "linear",
    f"bilinear({STRENGTH})",
    f"trilinear({STRENGTH})",
    f"pinching({STRENGTH})",
    "softening(gamma = 5, rho = 0.4, dashpot = 0.5 MN*s/m, dashpot_growth = 50 MN*s/m)",
    "kajima(gamma = 1.8, rho = -1.6, delta = 0.0036 s, lambda = 3.9)",
]


class Jobs:
    """Each method gives a command for one thread."""

    def __init__(self, rtle: str, folder: Path) -> None:
        self.rtle, self.folder = rtle, folder

    def command(self, scenario: str, method: str) -> Command:
        return hotel.command(self.rtle, self.folder, f"{scenario}estimator main {{ method = {method} }}")

    def of_hotel(self, method: str, repeats: int = 1) -> Command:
        """Under its record, repeated end to end."""
        heading, *lines = hotel.RECORD.read_text().splitlines()
        rows = (f"{n * hotel.STEP:.2f},{line.partition(',')[2]}" for n, line in enumerate(lines * repeats))
        record = self.folder / f"record{repeats}.csv"
        record.write_text("\n".join([heading, *rows]))
        return self.command(hotel.building() + hotel.sensors([0] if "prior" in method else SEEN, record), method)

    def of_tower(self, method: str, stories: int) -> Command:
        """Stories like the hotel's, under its ground motion, with a simulated sensor on the roof."""
        doubt = hotel.doubt(hotel.SPREAD)
        scenario = f"""building tower {{
            height = [{stories} of 3] m, mass = 100 t, stiffness = 90 MN/m * {doubt}, damping = 5%
            spring = bilinear(strength = 1500 kN * {doubt}, hardening = 5%)
        }}
        motion quake {{ record = "{hotel.RECORD}", channel = "level0", unit = m/s^2 }}
        sensor ground {{ level = 0 }}
        sensor roof {{ level = {stories} }}
        """
        return self.command(scenario, method)

    def of_loss(self, samples: int) -> Command:
        scenario = PROJECT / "benches/p58.rtle"
        return [self.rtle, "run", scenario, "--json", "--threads", "1", "--set", f"run.samples={samples}"]


def sizes(jobs: Jobs) -> None:
    cases: list[tuple[str, Callable[[int], Command], int]] = [
        ("`prior`, models", lambda count: jobs.of_hotel(f"prior(models = {count})"), 4000),
        ("`peak_weighting`, models", lambda count: jobs.of_hotel(f"peak_weighting(models = {count})"), 2000),
        ("`particle_filter`, particles", lambda count: jobs.of_hotel(f"particle_filter(particles = {count})"), 100),
        ("P-58, realizations", jobs.of_loss, 20_000),
    ]
    methods = ["prior", "peak_weighting", "particle_filter", "auto", "smoother"]
    cases += [(f"`{method}`, record length in 36 s", partial(jobs.of_hotel, method), 1) for method in methods]
    cases += [(f"`{method}`, stories", partial(jobs.of_tower, method), 7) for method in methods]
    table("Ten times the", "From", "Time, s", "Times the time", "Target", "Memory, MiB")
    for title, job, size in cases:
        commands = [job(size), job(10 * size)]
        short, long = in_turns([cpu_of(command) for command in commands], rounds=3)
        memory = " to ".join(f"{measure_once(command).peak_mib:.0f}" for command in commands)
        ratio = long / short
        row(title, f"{size:,}", f"{short:.2f} to {long:.2f}", f"{ratio:.1f}", against(ratio, 11, at_most=True), memory)


def elapsed(*commands: Command) -> float:
    """The mean time that these take side by side."""
    with ThreadPoolExecutor() as pool:
        return sum(run.seconds for run in pool.map(measure_once, commands)) / len(commands)


def threads(jobs: Jobs) -> None:
    cases = [
        ("`prior`, 40,000 models", jobs.of_hotel("prior(models = 40000)")),
        ("`peak_weighting`, 20,000 models", jobs.of_hotel("peak_weighting(models = 20000)")),
        ("`particle_filter`, 10,000 particles", jobs.of_hotel("particle_filter(particles = 1000)")),
        ("`auto`, 30 stories", jobs.of_tower("auto", 30)),
        ("P-58, 300,000 realizations", jobs.of_loss(300_000)),
    ]
    table("Job", "One thread, s", "Two are faster by", "Target", "Two separate runs gain")
    for title, alone in cases:
        both = [*alone]
        both[both.index("--threads") + 1] = "2"
        timers = [partial(elapsed, alone), partial(elapsed, both), partial(elapsed, alone, alone)]
        one, two, apart = in_turns(timers, rounds=7)
        row(title, f"{one:.1f}", f"{one / two:.2f}", against(one / two, 1.8), f"{2 * one / apart:.2f}")


def springs(jobs: Jobs) -> None:
    table("8,192 models with", *(f"{name}, s" for name in instruction_sets()))
    for spring in SPRINGS:
        command = jobs.command(hotel.building(spring=spring) + hotel.sensors([0]), "prior(models = 8192)")
        times = in_turns([cpu_of([*command, "--vectors", name]) for name in instruction_sets()], rounds=3)
        row(f"`{spring.partition('(')[0]}`", *(f"{seconds:.2f}" for seconds in times))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sizes, threads, springs)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or parts:
            parts[name](Jobs(sys.argv[1], Path(scratch)))
