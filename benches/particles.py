"""Times `particle_filter` with 10 filters of 200 particles, beside the same algorithm in numba, on one thread.

usage: particles.py RTLE    (needs numpy, scipy and numba)

rtle is timed as a whole process, and numba on its filters alone, after compiling. The two draw different numbers, so
they are checked on what they estimate and on how their weights behave. docs/particle-filter.md has the algorithm.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import hotel
import numpy as np
from ensemble import draw
from hotel import STEP, STORIES
from measure import Command, cpu_of, cpu_of_call, measure_once, race, row, table
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfiltfilt
from scipy.signal.windows import tukey

if TYPE_CHECKING:
    Function = TypeVar("Function")

    def compiled(function: Function) -> Function: ...
else:
    import numba

    compiled = numba.njit(fastmath=True, error_model="numpy")

Array: TypeAlias = NDArray[np.float64]

FILTERS, PARTICLES = 10, 200
# The drifts of one run scatter by 5%, so the answers are compared over this many.
RUNS = 8
LEVELS = np.array([0, 1, 2, 5, 7])
SENSORS = len(LEVELS) - 1
MASS, FLEXIBILITY = np.array(hotel.MASS), 1 / np.array(hotel.STIFFNESS)
PERIOD = 0.97
# rtle's defaults: the resampling threshold, and what a walk at every tenth instant renews and adds.
THRESHOLD, RENEWED, WALK = 2.0, 1 - 0.95 ** (10 * STEP), 0.02 * np.sqrt(10 * STEP)
# A particle's rows.
U, V, ACCELERATION, PLASTIC, STIFFNESS, YIELDING, DASHPOT, PEAKS = range(8)


def kinematics() -> Array:
    """Displacement, velocity and acceleration, as [kind][sensor][sample]."""
    recorded = np.loadtxt(hotel.RECORD, delimiter=",", skiprows=1).T[1:]
    samples, pad = recorded.shape[1], 3000
    padded = np.pad(
        (recorded - recorded.mean(axis=1, keepdims=True)) * tukey(samples, 100 / samples), [(0, 0), (pad,) * 2]
    )
    for kind, corner in ("highpass", 0.1), ("lowpass", 20):
        padded = sosfiltfilt(butter(4, corner, kind, fs=1 / STEP, output="sos"), padded)
    velocity = cumulative_trapezoid(padded, dx=STEP, initial=0)
    return np.array([cumulative_trapezoid(velocity, dx=STEP, initial=0), velocity, padded])[..., pad:-pad]


def readings(motions: Array) -> tuple[Array, Array, Array, Array]:
    """The ground's acceleration and velocity; each span's deformation and rate, and their least variances."""
    fitted = sosfiltfilt(butter(4, 8 / PERIOD, fs=1 / STEP, output="sos"), motions)
    spans = np.diff(fitted[:2], axis=1)
    present = uniform_filter1d(spans**2, 2 * int(PERIOD / STEP) + 1)
    least = 0.02**2 * (present + (spans**2).mean(axis=2, keepdims=True))
    return fitted[2, 0].copy(), motions[1, 0].copy(), spans.transpose(2, 0, 1).copy(), least.transpose(2, 0, 1).copy()


@compiled
def set_properties(particle: Array, coordinates: Array) -> tuple[float, int]:
    """From the logarithms of the stiffnesses, the strengths and the two Rayleigh factors. Gives drag and substeps."""
    drag, lag, rate, above = np.exp(coordinates[-2]), np.exp(coordinates[-1]), 0.0, 0.0
    for i in range(STORIES - 1, -1, -1):
        stiffness = np.exp(coordinates[i])
        particle[STIFFNESS, i], particle[DASHPOT, i] = stiffness, stiffness * lag
        particle[YIELDING, i] = np.exp(coordinates[STORIES + i] - coordinates[i])
        decay = lag * (stiffness + above) / MASS[i] + drag / 2
        rate, above = max(rate, decay + np.sqrt(decay * decay + 2 * (stiffness + above) / MASS[i])), stiffness
    return drag, int(np.ceil(rate * STEP / 1.6))


@compiled
def advance(p: Array, drag: float, parts: int, start: float, end: float, ground_velocity: float) -> None:
    time = STEP / parts
    for i in range(STORIES):
        p[PEAKS, i] = max(p[PEAKS, i], abs(p[U, i]))
        p[PEAKS + 1, i] = max(p[PEAKS + 1, i], abs(p[V, i] + ground_velocity))
    for part in range(parts):
        base, above = start + (end - start) * (part + 0.5) / parts, 0.0
        for i in range(STORIES):
            p[U, i] += p[V, i] * time / 2
        for i in range(STORIES - 1, -1, -1):
            d, rate = (p[U, i] - p[U, i - 1], p[V, i] - p[V, i - 1]) if i else (p[U, 0], p[V, 0])
            p[PLASTIC, i] = min(max(p[PLASTIC, i], d - p[YIELDING, i]), d + p[YIELDING, i])
            shear = p[STIFFNESS, i] * (d - (1 - hotel.HARDENING) * p[PLASTIC, i]) + p[DASHPOT, i] * rate
            p[ACCELERATION, i] = (above - shear) / MASS[i] - drag * p[V, i]
            p[V, i] += (p[ACCELERATION, i] - base) * time
            p[U, i] += p[V, i] * time / 2
            p[PEAKS + 2, i] = max(p[PEAKS + 2, i], abs(d))
            p[PEAKS + 3, i] = max(p[PEAKS + 3, i], abs(p[ACCELERATION, i]))
            p[PEAKS + 4, i], above = max(p[PEAKS + 4, i], abs(shear)), shear


@compiled
def across(motion: Array, span: int) -> float:
    return float(motion[LEVELS[span + 1] - 1] - (motion[LEVELS[span] - 1] if span else 0.0))


@compiled
def one_filter(
    random: Any, members: Array, ground: Array, ground_velocity: Array, read: Array, least: Array
) -> tuple[Array, int, float]:
    """The mean displacement and acceleration at each instant, the resamplings, and the typical effective particles."""
    particles, spare = np.zeros((PARTICLES, PEAKS + 5, STORIES)), np.zeros((PARTICLES, PEAKS + 5, STORIES))
    coordinates, origins, drags, parts = members.copy(), np.arange(PARTICLES), np.zeros(PARTICLES), np.zeros(PARTICLES)
    centre, low, high = members[0].copy(), members[0].copy(), members[0].copy()
    for axis in range(len(centre)):
        centre[axis], low[axis], high[axis] = members[:, axis].mean(), members[:, axis].min(), members[:, axis].max()
    low[:STORIES], high[:STORIES] = low[:STORIES] - 4, high[:STORIES] + 1
    for n in range(PARTICLES):
        drags[n], parts[n] = set_properties(particles[n], coordinates[n])
    weights, logarithms = np.full(PARTICLES, 1 / PARTICLES), np.zeros(PARTICLES)
    noise, means, changes = 225 * least[0], np.zeros((len(ground), 2, STORIES)), np.zeros(STORIES)
    spread, resamplings, log_effective = np.zeros((2, STORIES)), 0, 0.0
    for instant in range(len(ground)):
        precision, predicted = 1 / (noise * np.array([[1.25], [2.0]])), np.zeros((2, SENSORS))
        restraint = precision / (1 + np.sqrt(noise * precision))
        for n in range(PARTICLES):
            for half in range(2):
                for span in range(SENSORS):
                    error = read[instant, half, span] - across(particles[n, half], span)
                    predicted[half, span] += weights[n] * error
                    logarithms[n] -= 0.5 * error * error * precision[half, span]
        for half in range(2):
            for span in range(SENSORS):
                first, end = LEVELS[span], LEVELS[span + 1]
                for i in range(first, end):
                    variance = (0.25, 1.0)[half] * noise[half, span] * FLEXIBILITY[i] / FLEXIBILITY[first:end].sum()
                    spread[half, i] = np.sqrt(variance)
        noise = np.maximum(least[instant], noise * (1 + (np.minimum(predicted**2 * precision, 25) - 1) / 40))
        logarithms -= logarithms.max()
        weights = np.exp(logarithms)
        weights /= weights.sum()
        effective = 1 / (weights * weights).sum()
        log_effective += np.log(effective)
        if PARTICLES / effective - 1 > THRESHOLD**2:
            points = (np.arange(PARTICLES) + random.random()) / PARTICLES
            chosen = np.minimum(np.searchsorted(np.cumsum(weights), points), PARTICLES - 1)
            source, target = particles.reshape(PARTICLES, -1), spare.reshape(PARTICLES, -1)
            for n in range(PARTICLES):
                original = chosen[n]
                for place in range(source.shape[1]):
                    target[n, place] = source[original, place]
            particles, spare, origins, resamplings = spare, particles, origins[chosen], resamplings + 1
            weights[:], logarithms[:] = 1 / PARTICLES, 0.0
        for n in range(PARTICLES):
            for half in range(2):
                moved, motion = 0.0, particles[n, half]
                for span in range(SENSORS):
                    pull = (read[instant, half, span] - across(motion, span)) * precision[half, span]
                    for i in range(LEVELS[span], LEVELS[span + 1]):
                        changes[i] = spread[half, i] * random.standard_normal()
                        pull -= changes[i] * restraint[half, span]
                    for i in range(LEVELS[span], LEVELS[span + 1]):
                        changes[i] += spread[half, i] ** 2 * pull
                for i in range(STORIES):
                    moved += changes[i]
                    motion[i] += moved
            for i in range(STORIES):
                means[instant, 0, i] += weights[n] * particles[n, U, i]
                means[instant, 1, i] += weights[n] * particles[n, ACCELERATION, i]
        if instant % 10 == 9:
            coordinates, origins = coordinates[origins], np.arange(PARTICLES)
            for n in range(PARTICLES):
                other, common = members[int(random.random() * PARTICLES)], random.standard_normal()
                for axis in range(len(centre)):
                    own, taken = coordinates[n, axis] - centre[axis], other[axis] - centre[axis]
                    value = centre[axis] + np.sqrt(1 - RENEWED) * own + np.sqrt(RENEWED) * taken
                    value += WALK * (common + random.standard_normal()) if axis < STORIES else 0.0
                    coordinates[n, axis] = min(max(value, low[axis]), high[axis])
                drags[n], parts[n] = set_properties(particles[n], coordinates[n])
        if instant + 1 < len(ground):
            for n in range(PARTICLES):
                start, stop, origin = ground[instant], ground[instant + 1], origins[n]
                advance(particles[n], drags[origin], int(parts[origin]), start, stop, ground_velocity[instant])
    return means, resamplings, float(np.exp(log_effective / len(ground)))


def anchored_drifts(floors: Array, recorded: Array) -> Array:
    """The peaks, once a spline has spread over the floors what the filter leaves of each record."""
    levels, elevations = np.pad(floors, [(1, 0), (0, 0)]), np.cumsum([0, *hotel.HEIGHT])
    levels += CubicSpline(elevations[LEVELS], recorded - recorded[0] - levels[LEVELS], bc_type="natural")(elevations)
    peaks: Array = np.abs(np.diff(levels, axis=0)).max(axis=1) / hotel.HEIGHT
    return peaks


def answer(command: Command) -> list[float]:
    found = json.loads(measure_once(command).output)["estimates"]["main"]["x"]
    weights = [found["settings"][name] for name in ("resamplings", "typical_effective_particles")]
    return [story["p50"] for story in found["drift"]] + weights


def main(rtle: str) -> None:
    models = draw(FILTERS * PARTICLES, hotel.SPREAD)
    members = np.log(np.delete(models, [2 * STORIES, -1], axis=1)).reshape(FILTERS, PARTICLES, -1)
    random, motions = np.random.default_rng(1), kinematics()
    seen = readings(motions)

    def peer() -> list[tuple[Array, int, float]]:
        return [one_filter(random, own, *seen) for own in members]

    def peer_answer() -> list[float]:
        means, resamplings, effective = (np.mean(part, axis=0) for part in zip(*peer(), strict=True))
        return [*anchored_drifts(means[:, 0].T, motions[0]), resamplings, effective]

    with tempfile.TemporaryDirectory() as folder:
        method = f"estimator main {{ method = particle_filter(particles = {PARTICLES}, filters = {FILTERS}) }}"
        command = hotel.command(rtle, Path(folder), hotel.building() + hotel.sensors(LEVELS.tolist()) + method)
        ours = np.mean([answer([*command, "--seed", str(seed)]) for seed in range(RUNS)], axis=0)
        theirs = np.mean([peer_answer() for _ in range(RUNS)], axis=0)
        gap = np.abs(ours / theirs - 1).max()
        if gap > 0.08:
            raise SystemExit(f"the drifts, resamplings and effective particles differ: {ours} against {theirs}")
        cells = race(cpu_of(command), cpu_of_call(peer), 4)
    table("Job", "rtle, s", "numba, s", "rtle is faster by", "Target", "Fastest runs", "Answers differ by")
    row("Particle filter", *cells, f"{gap:.0%}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
