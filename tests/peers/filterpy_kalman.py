"""Filters and smooths a three-story building with filterpy, and stores the case for the Rust tests.

usage: filterpy_kalman.py > filterpy_kalman.json    (needs numpy, scipy and filterpy)
"""

import json

import numpy as np
from filterpy.kalman import KalmanFilter
from scipy.linalg import expm

STEP = 0.02
STEPS = 600
STORED_EVERY = 25


def main() -> None:
    difference = np.eye(3) - np.eye(3, k=-1)
    stiffness = difference.T @ np.diag([900.0, 700.0, 400.0]) @ difference
    restoring = -np.hstack([stiffness, np.eye(3) + 0.004 * stiffness])
    generator = np.vstack([np.eye(3, 6, k=3), restoring])
    transition = expm(generator * STEP)
    disturbance = np.linalg.solve(generator, (transition - np.eye(6)) @ np.eye(6, 3, k=-3))
    control = -disturbance.sum(axis=1)
    mixing = np.array([[0.3, 0.0, 0.0], [0.1, 0.3, 0.0], [0.0, 0.1, 0.2]])
    observation = np.vstack([restoring[2], np.eye(6)[0]])
    noise = np.array([1e-2, 1e-7])
    initial = np.array([1e-6] * 3 + [1e-4] * 3)
    # The disturbances swell and fade, and then hold steady for long enough that the gains settle.
    envelope = 1 + 3 * np.sin(np.linspace(0, np.pi, 100)) ** 2

    random = np.random.default_rng(1)
    ground = np.round(random.normal(size=STEPS), 3)
    factor = disturbance @ mixing
    process = [factor @ factor.T * (envelope[k] if k < len(envelope) else 1) for k in range(STEPS)]
    state, readings = np.zeros(6), []
    for acceleration in ground:
        state = transition @ state + control * acceleration + factor @ random.normal(size=3)
        readings.append(np.round(observation @ state + np.sqrt(noise) * random.normal(size=2), 5))

    # filterpy's smoother takes no input, so the response to the known input is taken out and put back.
    forced = np.zeros((STEPS, 6))
    for k, acceleration in enumerate(ground):
        forced[k] = transition @ forced[k - 1] + control * acceleration
    peer = KalmanFilter(dim_x=6, dim_z=2)
    peer.x, peer.P, peer.F, peer.H, peer.R = np.zeros(6), np.diag(initial), transition, observation, np.diag(noise)
    filtered = peer.batch_filter(np.array(readings) - forced @ observation.T, Qs=process)
    smoothed = peer.rts_smoother(filtered[0], filtered[1], Qs=process)

    case = {
        "transition": transition,
        "control": control,
        "disturbance": disturbance,
        "mixing": mixing,
        "envelope": envelope,
        "observation": observation,
        "noise": noise,
        "initial": initial,
        "ground": ground,
        "readings": np.array(readings),
        "steps": np.arange(0, STEPS, STORED_EVERY),
    }
    for name, (means, covariances, *_) in {"filter": filtered, "smoother": smoothed}.items():
        case[f"{name}_means"] = (means + forced)[::STORED_EVERY]
        case[f"{name}_covariances"] = covariances[::STORED_EVERY]
    lines = [f"{json.dumps(name)}: {json.dumps(values.ravel().tolist())}" for name, values in case.items()]
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    main()
