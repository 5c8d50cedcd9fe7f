"""Simulates buildings that `auto` has no model of, in OpenSees, for `benches/auto.py --more`.

usage: auto_buildings.py DATA OUT        (needs openseespy)

Each folder of OUT is laid out like the twins: NN.csv, truth.csv and building.rtle.
"""

import math
import random
import sys
from collections.abc import Callable
from pathlib import Path

import openseespy.opensees as ops

CASES = 12
STEP = 0.01
DURATION = 30.0
MASS = 2e5
GRAVITY = 9.80665
NOISE = 0.005

Builder = Callable[[random.Random, list[float]], None]


def member(tag: int, ends: tuple[int, int], axial: float, rigidity: float, moment: float) -> None:
    """A beam-column whose curvature follows the Menegotto-Pinto law."""
    ops.uniaxialMaterial("Steel02", tag, moment, rigidity, 0.02, 15.0, 0.925, 0.15)
    ops.uniaxialMaterial("Elastic", 1000 + tag, axial)
    ops.section("Aggregator", tag, 1000 + tag, "P", tag, "Mz")
    ops.beamIntegration("Lobatto", tag, tag, 4)
    ops.element("forceBeamColumn", tag, *ends, 1, tag)


def frame(draw: random.Random, heights: list[float]) -> None:
    """A steel moment frame on a fixed base, whose sections change every three stories."""
    ops.geomTransf("Linear", 1)
    for level in range(len(heights) + 1):
        ops.node(100 + level, 8.0, sum(heights[:level]))
    ops.fix(100, 1, 1, 1)
    for story in range(len(heights)):
        size = 1.0 - 0.25 * (story // 3)
        ops.equalDOF(story + 1, 101 + story, 1)
        column, beam = (1.2e9 * size * draw.lognormvariate(0, 0.15) for _ in range(2))
        for line in (0, 100):
            member(line + story + 1, (line + story, line + story + 1), 2e10 * size, column, column * 0.006)
        member(200 + story, (story + 1, 101 + story), 2e10, beam, beam * 0.004 * draw.lognormvariate(0, 0.1))


def wall(draw: random.Random, heights: list[float]) -> None:
    """A concrete wall with a self-centring hinge at its foot, beside a light frame."""
    ops.geomTransf("Linear", 1)
    rigidity = 1.5e11 * draw.lognormvariate(0, 0.2)
    ops.node(100, 0.0, 0.0)
    ops.equalDOF(0, 100, 1, 2)
    ops.uniaxialMaterial("SelfCentering", 100, rigidity / 3, rigidity / 100, 7e7, 0.7)
    ops.element("zeroLength", 100, 0, 100, "-mat", 100, "-dir", 3)
    for story in range(len(heights)):
        ends = (story or 100, story + 1)
        ops.element("elasticBeamColumn", 200 + story, *ends, 10.0, 3e10, rigidity / 3e10, 1)
        ops.uniaxialMaterial("Steel01", story + 1, 5e5, 4e7 * draw.lognormvariate(0, 0.3), 0.05)
        spring(story)


def spring(story: int) -> None:
    ops.element("zeroLength", story + 1, story, story + 1, "-mat", story + 1, "-dir", 1)


def shear(draw: random.Random, heights: list[float]) -> None:
    """A pure shear building with smooth kinematic springs, drawn from its declaration."""
    stiffness, strength = draw.lognormvariate(0, 0.2), draw.lognormvariate(0, 0.2)
    for story in range(len(heights)):
        ops.fix(story + 1, 0, 1, 1)
        size = 1.0 - 0.06 * story
        yields = 4e6 * size * strength * draw.lognormvariate(0, 0.11)
        initial = 3e8 * size * stiffness * draw.lognormvariate(0, 0.1)
        ops.uniaxialMaterial("Steel02", story + 1, yields, initial, 0.05, 5.0, 0.5, 0.15)
        spring(story)


SHEAR = """  mass = 200 t
  stiffness = [300, 282, 264, 246, 228, 210, 192, 174, 156, 138] MN/m * lognormal(median = 1, beta = 0.2) * each(lognormal(median = 1, beta = 0.1))
  damping = lognormal(median = 5%, beta = 0.35)
  spring = bilinear(hardening = uniform(2%, 10%), strength = [4, 3.76, 3.52, 3.28, 3.04, 2.8, 2.56, 2.32, 2.08, 1.84] MN * lognormal(median = 1, beta = 0.2) * each(lognormal(median = 1, beta = 0.11)))"""
BUILDINGS: dict[str, tuple[Builder, list[float], str]] = {
    "frame": (frame, [5.0] + [3.8] * 8, "  period = lognormal(median = 1.8 s, beta = 0.2)"),
    "wall": (wall, [3.0] * 12, "  period = lognormal(median = 1.1 s, beta = 0.2)"),
    "shear": (shear, [3.5] * 10, SHEAR),
}


def shake(heights: list[float], ground: list[float], damping: float) -> tuple[list[list[float]], list[float]]:
    """The absolute accelerations as [sample][level], and the peak drift ratios."""
    ops.constraints("Transformation")
    ops.eigen(3)
    ops.modalDamping(damping)
    ops.rayleigh(0.0, 0.0, 0.0003, 0.0)
    ops.timeSeries("Path", 1, "-dt", STEP, "-values", *ground)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-7, 100)
    ops.algorithm("KrylovNewton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    levels = range(len(heights) + 1)
    rows, drifts = [[ground[0] for _ in levels]], [0.0] * len(heights)
    for base in ground[1:]:
        if ops.analyze(2, STEP / 2):
            sys.exit("OpenSees did not converge")
        rows.append([base + ops.nodeAccel(level, 1) for level in levels])
        moved = [ops.nodeDisp(level, 1) for level in levels]
        drifts = [max(drifts[i], abs(moved[i + 1] - moved[i]) / height) for i, height in enumerate(heights)]
    return rows, drifts


def motion(path: Path, scale: float) -> list[float]:
    """A far-field record, thinned or interpolated to STEP, m/s²."""
    rows = [[float(word) for word in line.split()] for line in path.read_text().splitlines() if line.strip()]
    step = rows[1][0] - rows[0][0]
    places = [index * STEP / step for index in range(int(min(DURATION, rows[-2][0]) / STEP))]
    return [GRAVITY * scale * ((1 - at % 1) * rows[int(at)][1] + at % 1 * rows[int(at) + 1][1]) for at in places]


def simulate(name: str, motions: list[Path], folder: Path) -> None:
    build, heights, declaration = BUILDINGS[name]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "building.rtle").write_text(f"building {name} {{\n  height = {heights} m\n{declaration}\n}}\n")
    draw, truth = random.Random(name), ["case,story,drift,acceleration"]
    for case, path in enumerate(draw.sample(motions, CASES), 1):
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        for level in range(len(heights) + 1):
            elevation = 0.0 if build is shear else sum(heights[:level])
            ops.node(level, 0.0, elevation, "-mass", MASS * draw.lognormvariate(0, 0.03), 0.0, 0.0)
        ops.fix(0, 1, 1, 1)
        build(draw, heights)
        ground = motion(path, math.exp(draw.uniform(-1.2, 0.6)))
        rows, drifts = shake(heights, ground, draw.uniform(0.015, 0.05))
        lines = ["time," + ",".join(f"level{level}" for level in range(len(heights) + 1))]
        lines += [
            f"{index * STEP:.2f}," + ",".join(f"{value + draw.gauss(0, NOISE):.4f}" for value in row)
            for index, row in enumerate(rows)
        ]
        (folder / f"{case:02}.csv").write_text("\n".join(lines) + "\n")
        for story, drift in enumerate(drifts, 1):
            truth.append(f"{case:02},{story},{drift:.6f},{max(abs(row[story]) for row in rows):.4f}")
    (folder / "truth.csv").write_text("\n".join(truth) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    records = sorted(Path(sys.argv[1], "records/fema-p695-far-field").glob("RSN*.txt"))
    for building in BUILDINGS:
        simulate(building, records, Path(sys.argv[2], building))
