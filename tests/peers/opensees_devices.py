"""Runs bearings, dampers, the P-delta effect and a twisting building in OpenSees, and writes opensees_devices.json.

Each of `devices` holds the rtle scenario of the same model, which tests/suite/dynamics.rs runs and compares.
src/dynamics/kernel/tests.rs builds the twisting one.
Usage: RTLE_DATA=DIR python opensees_devices.py (needs openseespy).
"""

import itertools
import json
import math
from pathlib import Path
from typing import Any

import openseespy.opensees as ops
from opensees_models import GRAVITY, advance, base_sensor, drifts, read_record, shake, start_analysis

RECORD = "RSN1044_NORTHR_NWH090.AT2"
HEIGHTS = [1.5, 4.0, 3.5, 3.5]
MASS = 2e5
STIFFNESS = [2e8, 2e8, 1.6e8, 1.2e8]
STRENGTH = [3e6, 3e6, 2.4e6, 1.6e6]
DAMPING_TIME = 0.002
TAGS = itertools.count(1)

Material = list[Any]


def link(first: int, second: int, material: Material, direction: int = 1) -> None:
    tag = next(TAGS)
    ops.uniaxialMaterial(material[0], tag, *material[1:])
    ops.element("zeroLength", tag, first, second, "-mat", tag, "-dir", direction)


def story(index: int) -> list[Material]:
    return [["Steel01", STRENGTH[index], STIFFNESS[index], 0.05], ["Viscous", DAMPING_TIME * STIFFNESS[index], 1.0]]


def device(fields: str, stories: list[list[Material]]) -> dict[str, object]:
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for level, materials in enumerate(stories, 1):
        ops.node(level, 0.0, "-mass", MASS)
        for material in materials:
            link(level - 1, level, material)
    start_analysis("BandGeneral")
    peaks = shake(*read_record(RECORD), 10, lambda: drifts([ops.nodeDisp(node, 1) for node in range(1, 5)], HEIGHTS))
    building = [
        f"building b {{ height = {HEIGHTS} m, mass = {MASS} kg, stiffness = {STIFFNESS} N/m, {fields}",
        f"  damping = rayleigh(stiffness = {DAMPING_TIME} s), spring = bilinear(strength = {STRENGTH} N, hardening = 5%) }}",
    ]
    return {"scenario": building + base_sensor(RECORD), "drift": peaks}


def devices() -> list[dict[str, object]]:
    def beside(material: Material) -> list[list[Material]]:
        return [story(index) + [material] * (index in (1, 2)) for index in range(4)]

    total, frequency = 4 * MASS, math.tau / 2.5
    rubber, lead = total * frequency**2, 0.07 * total * GRAVITY
    dashpot = 2 * 0.03 * total * frequency + DAMPING_TIME * rubber
    bearings: list[Material] = [["Elastic", rubber], ["ElasticPP", lead / 0.012, 0.012], ["Viscous", dashpot, 1.0]]
    leaning = [[*story(i), ["Elastic", -(4 - i) * MASS * GRAVITY / HEIGHTS[i]]] for i in range(4)]
    return [
        device(
            "isolation = 1, isolator = bearings(period = 2.5 s, strength = 7%, yield_displacement = 12 mm, damping = 3%)",
            [bearings, *map(story, range(1, 4))],
        ),
        device(
            "dampers = 2..3, damper = yielding(strength = 800 kN, stiffness = 200 MN/m)",
            beside(["ElasticPP", 2e8, 0.004]),
        ),
        device(
            "dampers = 2..3, damper = fluid(force = 800 kN, velocity = 0.1 m/s, exponent = 0.4, stiffness = 600 MN/m)",
            beside(["ViscousDamper", 6e8, 8e5 / 0.1**0.4, 0.4]),
        ),
        device("p_delta = true", leaning),
    ]


# Each line's axis, its offset, and its share of the stories' stiffness and strength.
LINES = [(0, -8.0, 0.4), (0, 6.0, 0.7), (1, -15.0, 2.0), (1, 12.0, 0.3)]
RADIUS, HALF_WIDTHS, STEP = 12.0, (10.0, 18.0), 0.0005


def twisting() -> dict[str, object]:
    """Peak story displacements of both edges along x and then along y, under a sweep in each direction."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for level in range(5):
        ops.node(level + 1, 0.0, 0.0, 0.0, "-mass", MASS, MASS, 0.0, 0.0, 0.0, MASS * RADIUS**2)
        ops.fix(level + 1, *[int(not level)] * 2, 1, 1, 1, int(not level))
        for line, (axis, offset, share) in enumerate(LINES, 1):
            node = 100 * line + level
            ops.node(node, offset * axis, offset * (1 - axis), 0.0)
            ops.fix(node, *[int(not level)] * 2, 1, 1, 1, int(not level))
            if level:
                ops.rigidDiaphragm(3, level + 1, node)
                link(
                    node - 1,
                    node,
                    ["Steel01", share * STRENGTH[level - 1], share * STIFFNESS[level - 1], 0.05],
                    axis + 1,
                )
                link(node - 1, node, ["Viscous", share * DAMPING_TIME * STIFFNESS[level - 1], 1.0], axis + 1)
    start_analysis("BandGeneral")
    ops.constraints("Penalty", 1e16, 1e16)
    ops.rayleigh(0.3, 0.0, 0.0, 0.0)
    times = [index * STEP for index in range(int(10 / STEP) + 1)]
    for axis, (peak, rate) in enumerate([(4.0, 0.3), (6.0, 0.25)], 1):
        sweep = [peak * math.sin(math.pi * time / 10) * math.sin(math.tau * math.expm1(rate * time)) for time in times]
        ops.timeSeries("Path", axis, "-dt", STEP, "-values", *sweep)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    edges = [(axis, side * HALF_WIDTHS[axis] * (1 if axis else -1)) for axis in (0, 1) for side in (-1, 1)]
    peaks = [0.0] * 16
    for _ in times[1:]:
        advance(STEP)
        floors = [ops.nodeDisp(level + 1) for level in range(5)]
        moved = [[floor[axis] + lever * floor[5] for floor in floors] for axis, lever in edges]
        stories = [abs(above - below) for edge in moved for below, above in itertools.pairwise(edge)]
        peaks = list(map(max, peaks, stories))
    return {"stiffness": STIFFNESS, "strength": STRENGTH, "lines": LINES, "peaks": peaks}


if __name__ == "__main__":
    results = {"opensees": ops.version(), "devices": devices(), "twisting": twisting()}
    rounded = json.loads(json.dumps(results), parse_float=lambda text: float(f"{float(text):.6g}"))
    Path(__file__).with_suffix(".json").write_text(json.dumps(rounded, indent=1) + "\n")
