"""Times `kalman` and `smoother` beside filterpy, on one thread, after checking that the drifts agree.

usage: kalman.py RTLE    (needs numpy, scipy and filterpy)

rtle is timed as a whole process, which also reads, checks and filters the records and finds every level's
histories and peaks. filterpy is timed on its filter and smoother calls alone, with the same states and readings:
each floor's displacement, velocity and unknown force, and each upper sensor's acceleration and displacement.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import TypeAlias

import numpy as np
from filterpy.kalman import KalmanFilter
from measure import measure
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
    peer = KalmanFilter(dim_x=len(transition), dim_z=len(observation))
    peer.x, peer.F, peer.H, peer.R = np.zeros(len(transition)), transition, observation, np.diag(noise**2)
    peer.Q = PROCESS_NOISE**2 * inputs[:, 1:] @ inputs[:, 1:].T + 1e-16 * np.eye(len(transition))
    peer.P = peer.Q.copy()
    start = time.process_time()
    filtered, covariances = peer.batch_filter(readings - exact)[:2]
    middle = time.process_time()
    smoothed = peer.rts_smoother(filtered, covariances)[0]
    peers = {"kalman": (filtered, middle - start), "smoother": (smoothed, time.process_time() - start)}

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
    for name, (states, seconds) in peers.items():
        method = f"{name}(draws = 0, calibrate = false, process_noise = {PROCESS_NOISE} m/s^2)"
        (folder / "case.rtle").write_text("\n".join([*lines, f"estimator main {{ method = {method} }}"]))
        run = measure([rtle, "run", folder / "case.rtle", "--json", "--threads", "1"], repeats=5)
        found = np.array([story["p50"] for story in json.loads(run.output)["estimates"]["main"]["x"]["drift"]])
        gap = np.abs(found / peak_drifts(states + forced, stories) - 1).max()
        if gap > 0.03:
            raise SystemExit(f"{name}, {stories} stories: the peak drifts differ by {gap:.1%}")
        figures = f"{seconds:.2f} s | {run.cpu_seconds:.3f} s | {seconds / run.cpu_seconds:.0f} | {gap:.1%}"
        print(f"| `{name}` | {stories} | {figures} |", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    print("| Method | Stories | filterpy, CPU | rtle, CPU | Ratio | Drifts differ by |\n|" + " --- |" * 6)
    with tempfile.TemporaryDirectory() as folder:
        compare(sys.argv[1], 7, [2, 5, 7], Path(folder))
        compare(sys.argv[1], 20, [7, 14, 20], Path(folder))


if __name__ == "__main__":
    main()
