"""Times `kalman` and `smoother` beside filterpy, on one thread, after checking that the drifts agree.

usage: kalman.py RTLE    (needs numpy, scipy and filterpy)

Both have the same states and readings: each floor's displacement, velocity and unknown force, and each upper sensor's
acceleration and displacement. filterpy is timed on its filter and smoother calls. rtle's estimator is timed by what ten
more of it add to a run, so with its gains and every level's histories and peaks. The whole process also reads, checks
and filters the records.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import TypeAlias

import hotel
import numpy as np
from filterpy.kalman import KalmanFilter
from measure import against, cpu_of, cpu_of_call, in_turns, measure_once, row, table
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.signal import butter, sosfiltfilt

Array: TypeAlias = NDArray[np.float64]

STEP = 0.01
STEPS = 12_000
NOISE = 0.001
PROCESS_NOISE = 0.05
STIFFNESS = 1500.0  # Over the floor's mass, 1/s².
HEIGHT = 3.0
DAMPING = 0.05


def system(stories: int, levels: list[int]) -> tuple[Array, Array, Array]:
    """The transition, the columns of the ground and of each force, and the readings.

    The state is the displacements, the velocities, the ground acceleration and the forces.
    """
    difference = np.eye(stories) - np.eye(stories, k=-1)
    stiffness = STIFFNESS * difference.T @ difference
    squares, shapes = np.linalg.eigh(stiffness)
    damping = shapes @ np.diag(2 * DAMPING * np.sqrt(squares)) @ shapes.T
    motion, loads = 2 * stories, stories + 1
    absolute = np.hstack([-stiffness, -damping, np.zeros((stories, 1)), np.eye(stories)])
    generator = np.zeros((motion + 2 * loads,) * 2)
    generator[:stories, stories:motion] = np.eye(stories)
    generator[stories:motion, : motion + loads] = absolute
    generator[stories:motion, motion] = -1
    generator[motion : motion + loads, motion + loads :] = np.eye(loads) / STEP
    whole = expm(generator * STEP)[: motion + loads]
    transition, ramp = whole[:, : motion + loads], whole[:, motion + loads :]
    persistence = np.exp(-np.sqrt(squares[0]) * STEP)
    transition[:, motion:] += ramp * (np.array([0, *[persistence] * stories]) - 1)
    inputs = ramp * np.array([1, *[np.sqrt(1 - persistence**2)] * stories])
    floors = np.array(levels) - 1
    return transition, inputs, np.vstack([absolute[floors], np.eye(stories, motion + loads)[floors]])


def peak_drifts(states: Array, stories: int) -> Array:
    peaks: Array = np.abs(np.diff(states[:, :stories], axis=1, prepend=0)).max(axis=0) / HEIGHT
    return peaks


def compare(rtle: str, stories: int, levels: list[int], folder: Path) -> None:
    random = np.random.default_rng(1)
    transition, inputs, observation = system(stories, levels)
    ground = sosfiltfilt(butter(4, [0.3, 8], "bandpass", fs=1 / STEP, output="sos"), random.normal(size=STEPS))
    ground *= 2 * np.sin(np.linspace(0, np.pi, STEPS)) ** 2
    forced = np.zeros((STEPS, len(transition)))
    for step in range(1, STEPS):
        forced[step] = transition @ forced[step - 1] + inputs[:, 0] * ground[step]
    noise = np.repeat([NOISE, 1e-3], len(levels))
    exact = forced @ observation.T
    readings = exact + noise * random.normal(size=exact.shape)

    # filterpy's smoother takes no input, so the response to the ground is taken out and put back.
    def peer(smooths: bool) -> Array:
        model = KalmanFilter(dim_x=len(transition), dim_z=len(observation))
        model.x, model.F, model.H, model.R = np.zeros(len(transition)), transition, observation, np.diag(noise**2)
        model.Q = PROCESS_NOISE**2 * inputs[:, 1:] @ inputs[:, 1:].T + 1e-16 * np.eye(len(transition))
        model.P = model.Q.copy()
        filtered, covariances = model.batch_filter(readings - exact)[:2]
        states: Array = model.rts_smoother(filtered, covariances)[0] if smooths else filtered
        return states

    columns = np.column_stack([ground, readings[:, : len(levels)]])
    np.savetxt(folder / "record.txt", columns, fmt="%.5f")
    lines = [
        f"building frame {{ height = [{stories} of {HEIGHT}] m, mass = 1000 t, stiffness = {STIFFNESS} MN/m,",
        f"damping = modal({DAMPING}), spring = linear }}",
        *(
            f'sensor s{level} {{ level = {level}, record = "record.txt", channel = {index + 1}, unit = m/s^2, '
            f"dt = {STEP} s, noise = {NOISE} m/s^2 }}"
            for index, level in enumerate([0, *levels])
        ),
    ]
    for name in "kalman", "smoother":
        method = f"method = {name}(draws = 0, calibrate = false, process_noise = {PROCESS_NOISE} m/s^2)"
        once, eleven = (
            hotel.command(rtle, folder, "\n".join([*lines, *(f"estimator e{n} {{ {method} }}" for n in range(count))]))
            for count in (1, 11)
        )
        found = [story["p50"] for story in json.loads(measure_once(once).output)["estimates"]["e0"]["x"]["drift"]]
        work = partial(peer, name == "smoother")
        gap = np.abs(found / peak_drifts(work() + forced, stories) - 1).max()
        if gap > 0.03:
            raise SystemExit(f"{name}, {stories} stories: the peak drifts differ by {gap:.1%}")
        whole, longer, theirs = in_turns([cpu_of(once), cpu_of(eleven), cpu_of_call(work)], rounds=5)
        ours = (longer - whole) / 10
        figures = f"{ours:.3f}", f"{theirs:.2f}", f"{theirs / ours:.0f}", against(theirs / ours, 30), f"{gap:.1%}"
        row(f"`{name}`, {stories} stories", *figures, f"{theirs / whole:.0f}")


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    table("Job", "rtle, s", "filterpy, s", "rtle is faster by", "Target", "Drifts differ by", "Whole process faster by")
    with tempfile.TemporaryDirectory() as folder:
        compare(sys.argv[1], 7, [2, 5, 7], Path(folder))
        compare(sys.argv[1], 20, [7, 14, 20], Path(folder))


if __name__ == "__main__":
    main()
