"""Solves one soil column with pystrata, and stores the results for the Rust tests.

usage: pystrata_soil.py > pystrata_soil.json    (needs numpy and pystrata)
"""

import json
from typing import Any

import numpy as np
import pystrata

GRAVITY = 9.80665
STEP = 0.01
# Thickness in m, velocity in m/s, density in kg/m3, small-strain damping, and plasticity index.
LAYERS = [(4.0, 150.0, 1700.0, 0.05, 0), (12.0, 220.0, 1850.0, 0.04, 15), (24.0, 380.0, 2000.0, 0.02, 50)]
ROCK = (900.0, 2200.0, 0.01)
PARTS = 8
# Keeps the strains within the curves.
SCALE = 0.3
FIRST_FREQUENCY_SHARES = 2.0 ** (np.arange(-96, 193, 4) / 48)


def record() -> Any:
    """Sines under a bell, in m/s2, which the Rust test builds again."""
    time = STEP * np.arange(2000)
    waves = sum(np.sin(2 * np.pi * 0.6 * 1.17**k * time + k * k) for k in range(18))
    return 0.35 * np.sin(np.pi * time / 20) ** 4 * waves


def profile(nonlinear: bool) -> Any:
    layers = []
    for thickness, velocity, density, damping, index in LAYERS:
        weight = density * GRAVITY / 1000
        if nonlinear:
            soil = pystrata.site.SoilType.from_published("", weight, f"Vucetic & Dobry (91), PI={index}")
        else:
            soil = pystrata.site.SoilType("", weight, None, damping)
        layers += [pystrata.site.Layer(soil, thickness / PARTS, velocity) for _ in range(PARTS)]
    velocity, density, damping = ROCK
    rock = pystrata.site.SoilType("", density * GRAVITY / 1000, None, damping)
    return pystrata.site.Profile([*layers, pystrata.site.Layer(rock, 0, velocity)])


def transfer(field: str, frequencies: Any) -> Any:
    column = profile(nonlinear=False)
    calculator = pystrata.propagation.LinearElasticCalculator()
    bottom = column.location(field, index=-1)
    calculator(pystrata.motion.Motion(frequencies), column, bottom)
    return np.abs(calculator.calc_accel_tf(bottom, column.location("within", index=0)))


def first_frequency() -> float:
    """The peak on a rigid base with next to no damping."""
    layers = [
        pystrata.site.Layer(pystrata.site.SoilType("", density * GRAVITY / 1000, None, 1e-6), thickness, velocity)
        for thickness, velocity, density, *_ in [*LAYERS, (0.0, *ROCK)]
    ]
    column, frequencies = pystrata.site.Profile(layers), np.arange(1.5, 3.0, 1e-5)
    calculator = pystrata.propagation.LinearElasticCalculator()
    bottom = column.location("within", index=-1)
    calculator(pystrata.motion.Motion(frequencies), column, bottom)
    return float(frequencies[np.argmax(np.abs(calculator.calc_accel_tf(bottom, column.location("within", index=0))))])


def equivalent_linear(field: str) -> dict[str, Any]:
    column = profile(nonlinear=True)
    motion = pystrata.motion.TimeSeriesMotion("", "", STEP, SCALE * record() / GRAVITY, fa_length=8192)
    calculator = pystrata.propagation.EquivalentLinearCalculator(strain_ratio=0.65, tolerance=0.001, max_iterations=100)
    bottom = column.location(field, index=-1)
    calculator(motion, column, bottom)
    strata = [column[PARTS * index : PARTS * (index + 1)] for index in range(len(LAYERS))]
    surface = calculator.calc_accel_tf(bottom, column.location("within", index=0))
    return {
        "surface": GRAVITY * float(motion.calc_peak(surface)),
        "velocity": [PARTS / sum(1 / float(part.shear_vel) for part in parts) for parts in strata],
        "damping": [float(np.mean([part.damping for part in parts])) for parts in strata],
        "strain": [max(float(part.strain_max) for part in parts) for parts in strata],
    }


def main() -> None:
    first = first_frequency()
    results: dict[str, Any] = {"pystrata": pystrata.__version__, "first_frequency": first}
    for field in ("within", "outcrop"):
        amplitudes = transfer(field, first * FIRST_FREQUENCY_SHARES)
        results[field] = {"transfer": [float(f"{value:.5g}") for value in amplitudes], **equivalent_linear(field)}
    print(json.dumps(results))


if __name__ == "__main__":
    main()
