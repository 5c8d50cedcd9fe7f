"""The seven-story hotel of the benchmarks, as numbers and as a scenario."""

from collections.abc import Sequence
from pathlib import Path

from measure import DATA

RECORD = DATA / "twins/hotel/01.csv"
STORIES, STEP = 7, 0.02
HEIGHT = [4.1148, *5 * [2.6035], 2.5908]
MASS = [120.02e3, *5 * [102.11e3], 95.87e3]
STIFFNESS = [100e6, 120e6, 98e6, *4 * [80e6]]
STRENGTH = [1750e3, 1680e3, 1550e3, 1380e3, 1160e3, 900e3, 600e3]
DAMPING = HARDENING = 0.05
# The logarithmic standard deviation of each story's stiffness and strength. All stories share one twice as large.
SPREAD = 0.1


def doubt(spread: float) -> str:
    return f"lognormal(median = 1, beta = {2 * spread}) * each(lognormal(median = 1, beta = {spread}))"


def sensors(levels: Sequence[int], record: Path = RECORD) -> str:
    return "".join(
        f'sensor s{level} {{ level = {level}, record = "{record}", channel = "level{level}", unit = m/s^2 }}\n'
        for level in levels
    )


def building(spread: float = SPREAD, spring: str | None = None) -> str:
    bilinear = f"bilinear(strength = {STRENGTH} N * {doubt(spread)}, hardening = {HARDENING})"
    return f"""building hotel {{
        height = {HEIGHT} m, mass = {MASS} kg, damping = {DAMPING}
        stiffness = {STIFFNESS} N/m * {doubt(spread)}
        spring = {spring or bilinear}
    }}
    """


def command(rtle: str, folder: Path, scenario: str, *options: str, threads: int = 1) -> list[str | Path]:
    """Writes the scenario into the folder, and gives the command that runs it."""
    path = folder / f"case{len(list(folder.iterdir()))}.rtle"
    path.write_text(scenario)
    return [rtle, "run", path, "--json", "--threads", str(threads), *options]
