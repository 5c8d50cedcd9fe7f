"""Runs a shear building and a small frame in OpenSees, and writes opensees_models.json.

Each case holds the rtle scenario of the same model, which tests/suite/dynamics.rs runs and compares.
Usage: RTLE_DATA=DIR python opensees_models.py (needs openseespy).
"""

import itertools
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import openseespy.opensees as ops

GRAVITY = 9.80665
MOTIONS = "records/classic-motions"
DATA = Path(os.environ.get("RTLE_DATA", Path(__file__).resolve().parents[3] / "shared"))

HOTEL_HEIGHTS = [4.1148, *5 * [2.6035], 2.5908]
HOTEL_MASS = [120.02e3, *5 * [102.11e3], 95.87e3]
HOTEL_STIFFNESS = [100e6, 120e6, 98e6, *4 * [80e6]]
HOTEL_STRENGTH = [1750e3, 1680e3, 1550e3, 1380e3, 1160e3, 900e3, 600e3]

HEIGHTS = [4.0, 3.2, 3.2]
BAYS = [6.0, 5.0]
MASS = [60e3, 60e3, 45e3]
COLUMN_RIGIDITY, COLUMN_MOMENT = [60e6, 50e6, 40e6], [380e3, 300e3, 220e3]
BEAM_RIGIDITY, BEAM_MOMENT = [70e6, 70e6, 50e6], [330e3, 300e3, 220e3]
AXIAL_RIGIDITY = 5e9
HARDENING = 0.03
PLASTIC_ROTATION = 0.02
FOOTING = [2e8, 5e8, 1e8]
# How much stiffer than its member is a bar, or a hinge before yield, that stands for a rigid one.
RIGID, STIFF = 1e3, 50


@dataclass(frozen=True)
class Frame:
    """What differs between the cases."""

    degrades: bool = False
    has_footings: bool = False
    # Whether nearly rigid hinges end an elastic beam; otherwise three springs join two rigid halves.
    has_stiff_hinges: bool = False
    # Damping in proportion to mass, 1/s; or, if None, 3% in every mode.
    drag: float | None = 0.5


def read_record(name: str) -> tuple[float, list[float]]:
    """The step and the accelerations, m/s², less their mean."""
    lines = (DATA / MOTIONS / name).read_text().splitlines()
    step = float(lines[3].split("DT=")[1].split()[0].rstrip(","))
    values = [GRAVITY * float(word) for line in lines[4:] for word in line.split()]
    mean = sum(values) / len(values)
    return step, [value - mean for value in values]


def use_newton() -> None:
    ops.test("NormDispIncr", 1e-7, 12)
    ops.algorithm("Newton")


def start_analysis(system: str) -> None:
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system(system)
    use_newton()


def advance(*step: float) -> None:
    """One step; where Newton's method cycles around a hinge's corner, slower methods take over."""
    if ops.analyze(1, *step) == 0:
        return
    for algorithm, iterations in [(["NewtonLineSearch"], 30), (["ModifiedNewton", "-initial"], 100_000)]:
        ops.algorithm(*algorithm)
        ops.test("NormDispIncr", 1e-9, iterations)
        if ops.analyze(1, *step) == 0:
            use_newton()
            return
    raise RuntimeError("OpenSees did not converge")


def shake(step: float, ground: Sequence[float], parts: int, read: Callable[[], list[float]]) -> list[float]:
    """The peak sizes of what `read` gives, with each of the record's steps cut into `parts`."""
    ops.timeSeries("Path", 9, "-dt", step, "-values", 0.0, *ground)
    ops.pattern("UniformExcitation", 9, 1, "-accel", 9)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peaks = [0.0] * len(read())
    for _ in range(len(ground) * parts):
        advance(step / parts)
        peaks = [max(peak, abs(value)) for peak, value in zip(peaks, read(), strict=True)]
    return peaks


def drifts(sways: Sequence[float], heights: Sequence[float]) -> list[float]:
    return [(above - below) / height for below, above, height in zip([0.0, *sways], sways, heights, strict=False)]


def shear_building(step: float, ground: Sequence[float], parts: int) -> list[float]:
    """Peak drift ratios of the bilinear hotel."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for level, (mass, stiffness, strength) in enumerate(zip(HOTEL_MASS, HOTEL_STIFFNESS, HOTEL_STRENGTH, strict=True)):
        ops.node(level + 1, 0.0, "-mass", mass)
        ops.uniaxialMaterial("Steel01", level + 1, strength, stiffness, 0.05)
        ops.element("zeroLength", level + 1, level, level + 1, "-mat", level + 1, "-dir", 1, "-doRayleigh", 1)
    first, _, third = (value**0.5 for value in ops.eigen(3))
    ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.1 / (first + third), 0.0)
    start_analysis("BandSPD")
    return shake(step, ground, parts, lambda: drifts([ops.nodeDisp(node, 1) for node in range(1, 8)], HOTEL_HEIGHTS))


class FrameModel:
    """Joints are numbered 10 × level + line. It is left standing under gravity."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.tags = itertools.count(100)
        # For each member: its hinges' elements, its stiffness 6EI/L and its yield moment.
        self.members: list[tuple[list[int], float, float]] = []
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        ops.geomTransf("PDelta", 2)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for level, line in itertools.product(range(4), range(3)):
            ops.node(10 * level + line, float(sum(BAYS[:line])), float(sum(HEIGHTS[:level])))
        for line in range(3):
            self.add_foot(line)
        for story, line in itertools.product(range(3), range(3)):
            foot = 10 * story + line
            self.add_member(foot, foot + 10, COLUMN_RIGIDITY[story], COLUMN_MOMENT[story], AXIAL_RIGIDITY)
        for story, bay in itertools.product(range(3), range(2)):
            self.add_beam(story, bay)
        for story, mass in enumerate(MASS):
            ops.mass(10 * story + 10, mass, 0.0, 0.0)
        start_analysis("BandGeneral")
        ops.integrator("LoadControl", 0.25)
        ops.analysis("Static")
        if ops.analyze(4) != 0:
            raise RuntimeError("the frame does not stand")
        ops.loadConst("-time", 0.0)
        self.origin = [ops.nodeDisp(node, 1) for node in (10, 20, 30)]

    def add_foot(self, line: int) -> None:
        if not self.frame.has_footings:
            ops.fix(line, 1, 1, 1)
            return
        ground, springs = self.add_node(ops.nodeCoord(line)), [next(self.tags) for _ in FOOTING]
        ops.fix(ground, 1, 1, 1)
        for spring, stiffness in zip(springs, FOOTING, strict=True):
            ops.uniaxialMaterial("Elastic", spring, stiffness)
        ops.element("zeroLength", next(self.tags), ground, line, "-mat", *springs, "-dir", 1, 2, 3)

    def add_node(self, position: Sequence[float]) -> int:
        node = next(self.tags)
        ops.node(node, *position)
        return node

    def add_spring(self, joint: int, *material: str | float) -> tuple[int, int]:
        """A new node that turns against the joint, and the spring between them."""
        node, spring = self.add_node(ops.nodeCoord(joint)), next(self.tags)
        ops.uniaxialMaterial(material[0], spring, *material[1:])
        ops.element("zeroLength", spring, joint, node, "-mat", spring, "-dir", 3)
        ops.equalDOF(joint, node, 1, 2)
        return node, spring

    def add_member(self, first: int, second: int, rigidity: float, moment: float, axial: float) -> list[int]:
        start, end = ops.nodeCoord(first), ops.nodeCoord(second)
        length = abs(end[0] - start[0]) + abs(end[1] - start[1])
        stiffness, transform = 6 * rigidity / length, 2 if start[0] == end[0] else 1
        hinges = [self.add_spring(joint, *self.hinge(stiffness, moment)) for joint in (first, second)]
        self.members.append(([spring for _, spring in hinges], stiffness, moment))
        spans = [(hinges[0][0], hinges[1][0], rigidity * STIFF / (STIFF - 1))]
        if not self.frame.has_stiff_hinges:
            # The end springs hold the flexibility in double curvature, and one at mid-span holds the rest.
            middle = self.add_node([(a + b) / 2 for a, b in zip(start, end, strict=True)])
            beyond, _ = self.add_spring(middle, "Elastic", 1.5 * rigidity / length)
            spans = [(hinges[0][0], middle, RIGID * rigidity), (beyond, hinges[1][0], RIGID * rigidity)]
        elements = [next(self.tags) for _ in spans]
        for element, (near, far, bending) in zip(elements, spans, strict=True):
            ops.element("elasticBeamColumn", element, near, far, axial, 1.0, bending, transform)
        return elements

    def hinge(self, stiffness: float, moment: float) -> list[str | float]:
        if self.frame.has_stiff_hinges:
            slope = stiffness * HARDENING / (1 - HARDENING)
            return ["Steel01", moment, STIFF * stiffness, slope / (STIFF * stiffness + slope)]
        if not self.frame.degrades:
            return ["Steel01", moment, stiffness, HARDENING]
        yielding, peak = moment / stiffness, moment + HARDENING * stiffness * PLASTIC_ROTATION
        decline = max(PLASTIC_ROTATION, 4 * yielding) * (peak - 0.2 * moment) / (0.8 * moment)
        ultimate = yielding + PLASTIC_ROTATION
        points = [moment, yielding, peak, ultimate, 0.2 * moment, ultimate + decline]
        return ["Hysteretic", *points, *(-value for value in points), 1.0, 1.0, 0.0, 0.0, 0.5]

    def add_beam(self, story: int, bay: int) -> None:
        left, load = 10 * story + 10 + bay, GRAVITY * MASS[story] / sum(BAYS)
        elements = self.add_member(left, left + 1, BEAM_RIGIDITY[story], BEAM_MOMENT[story], RIGID * AXIAL_RIGIDITY)
        if not self.frame.degrades:
            ops.eleLoad("-ele", *elements, "-type", "-beamUniform", -load)

    def sways(self) -> list[float]:
        return [ops.nodeDisp(node, 1) - origin for node, origin in zip((10, 20, 30), self.origin, strict=True)]

    def damage(self) -> list[float]:
        """Each member's rotation beyond yield over its capacity, at the worse end."""
        indices = []
        for springs, stiffness, moment in self.members:
            rotations = [ops.basicDeformation(spring)[0] for spring in springs]
            if self.frame.has_stiff_hinges:
                elastic = [ops.basicForce(spring)[0] * (1 - 1 / STIFF) / stiffness for spring in springs]
                rotations = [own + rest for own, rest in zip(rotations, elastic, strict=True)]
            indices.append(max(0.0, max(map(abs, rotations)) - moment / stiffness) / PLASTIC_ROTATION)
        return indices

    def history(self, step: float, ground: Sequence[float], parts: int, has_members: bool = True) -> list[float]:
        """Peak sways, then drift ratios, then damage indices."""
        start_analysis("FullGeneral" if self.frame.drag is None else "BandGeneral")
        if self.frame.drag is None:
            ops.eigen("-fullGenLapack", 3)
            ops.modalDamping(0.03)
        else:
            ops.rayleigh(self.frame.drag, 0.0, 0.0, 0.0)

        def read() -> list[float]:
            sways = self.sways()
            return [*sways, *drifts(sways, HEIGHTS), *(self.damage() if has_members else [])]

        return shake(step, ground, parts, read)

    def pushover(self) -> list[list[float]]:
        """Roof displacement and base shear, under forces in proportion to mass times elevation."""
        forces = [mass * elevation for mass, elevation in zip(MASS, itertools.accumulate(HEIGHTS), strict=True)]
        ops.pattern("Plain", 2, 1)
        for node, force in zip((10, 20, 30), forces, strict=True):
            ops.load(node, force / sum(forces), 0.0, 0.0)
        start_analysis("BandGeneral")
        ops.integrator("DisplacementControl", 30, 1, 0.0005)
        ops.analysis("Static")
        curve = []
        for _ in range(14):
            for _ in range(40):
                advance()
            curve.append([self.sways()[2], ops.getLoadFactor(2)])
        return curve


def base_sensor(record: str) -> list[str]:
    return [f'sensor ground {{ level = 0, record = "{MOTIONS}/{record}" }}', "estimator main { method = prior }"]


def hotel_scenario() -> list[str]:
    return [
        f"building hotel {{ height = {HOTEL_HEIGHTS} m, mass = {HOTEL_MASS} kg, stiffness = {HOTEL_STIFFNESS} N/m",
        f"  damping = 5%, spring = bilinear(strength = {HOTEL_STRENGTH} N, hardening = 5%) }}",
    ]


def frame_scenario(frame: Frame) -> list[str]:
    damping = "modal(3%)" if frame.drag is None else f"rayleigh(mass = {frame.drag} s^-1)"
    hinges = "hinge = degrading, gravity_share = 0%, p_delta = false" if frame.degrades else "hinge = bilinear"
    both = f"plastic_rotation = {PLASTIC_ROTATION}, axial_rigidity = {AXIAL_RIGIDITY} N"
    springs = f"horizontal = {FOOTING[0]} N/m, vertical = {FOOTING[1]} N/m, rotation = {FOOTING[2]} N*m/rad"
    return [
        f"building small {{ height = {HEIGHTS} m, mass = {MASS} kg, damping = {damping} }}",
        f"frame only {{ bays = {BAYS} m, {hinges}, hardening = {HARDENING}, stiffness_factor = 1, strength_factor = 1",
        f"  column all {{ rigidity = {COLUMN_RIGIDITY} N*m^2, moment = {COLUMN_MOMENT} N*m, {both} }}",
        f"  beam all {{ rigidity = {BEAM_RIGIDITY} N*m^2, moment = {BEAM_MOMENT} N*m, {both} }}",
        f"  footing all {{ {springs} }} }}" if frame.has_footings else "}",
    ]


def frame_case(frame: Frame, record: str) -> dict[str, object]:
    peaks = FrameModel(frame).history(*read_record(record), parts=4)
    return {
        "scenario": frame_scenario(frame) + base_sensor(record),
        "displacement": peaks[:3],
        # rtle takes the footings' motion out of the drift.
        "drift": [] if frame.has_footings else peaks[3:6],
        "padi": peaks[6:],
        "pushover": FrameModel(frame).pushover(),
    }


def main() -> None:
    newhall, el_centro = "RSN1044_NORTHR_NWH090.AT2", "RSN6_IMPVALL.I_I-ELC180.AT2"
    records = [newhall, el_centro, "RSN15_KERN_TAF021.AT2", "RSN1044_NORTHR_NWH360.AT2", "RSN1106_KOBE_KJM000.AT2"]
    hotels = [
        {"scenario": hotel_scenario() + base_sensor(record), "drift": shear_building(*read_record(record), parts=10)}
        for record in records
    ]
    frames = [
        frame_case(Frame(), newhall),
        frame_case(Frame(has_footings=True, has_stiff_hinges=True, drag=None), newhall),
        frame_case(Frame(degrades=True), newhall),
    ]
    results = {"opensees": ops.version(), "shear_buildings": hotels, "frames": frames}
    rounded = json.loads(json.dumps(results), parse_float=lambda text: float(f"{float(text):.6g}"))
    Path(__file__).with_suffix(".json").write_text(json.dumps(rounded, indent=1) + "\n")


if __name__ == "__main__":
    main()
