"""Times 8,192 bilinear seven-story models under a 36 s record, beside a scalar C loop, numba, JAX and OpenSees.

Usage: python benches/ensemble.py RTLE [PEER...], with peers from c, numba, jax and opensees (by default, all).
Needs numpy, a C compiler and each peer's package. Everything runs on one thread, and times are CPU times. That of
rtle is of the whole process; a peer's is of its loop alone, after compiling. The first three peers use rtle's scheme
and steps and keep the same five peaks, and must agree with it before they are timed against it.
"""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from measure import DATA, PROJECT, measure
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# From the models' rows and the ground's acceleration to peaks as [model][kind][story].
Peer = Callable[[Array, Array], Array]

MODELS, STORIES, STEP = 8192, 7, 0.02
RECORD = DATA / "twins/hotel/01.csv"
HEIGHT = np.array([4.1148, *5 * [2.6035], 2.5908])
MASS = np.array([120.02e3, *5 * [102.11e3], 95.87e3])
STIFFNESS = np.array([100e6, 120e6, 98e6, *4 * [80e6]])
STRENGTH = np.array([1750e3, 1680e3, 1550e3, 1380e3, 1160e3, 900e3, 600e3])


def run_rtle(binary: str, spread: float) -> tuple[float, Array]:
    """The CPU time, and the median peak drifts."""
    doubt = f"lognormal(median = 1, beta = {2 * spread}) * each(lognormal(median = 1, beta = {spread}))"
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "hotel.rtle")
        scenario.write_text(f"""
            building hotel {{
              height = {HEIGHT.tolist()} m, mass = {MASS.tolist()} kg, damping = 5%
              stiffness = {STIFFNESS.tolist()} N/m * {doubt}
              spring = bilinear(strength = {STRENGTH.tolist()} N * {doubt}, hardening = 5%)
            }}
            sensor ground {{ level = 0, record = "{RECORD}", channel = "level0", unit = m/s^2 }}
            estimator main {{ method = prior(models = {MODELS if spread else 1}) }}""")
        run = measure([binary, "run", scenario, "--json", "--threads", "1"])
    return run.cpu_seconds, np.array(
        [story["p50"] for story in json.loads(run.output)["estimates"]["main"]["x"]["drift"]]
    )


def draw(count: int, spread: float) -> Array:
    """One row for each model, as ensemble.c describes."""
    random = np.random.default_rng(1)
    stiffness, strength = (
        median * np.exp(spread * (2 * random.normal(size=(count, 1)) + random.normal(size=(count, STORIES))))
        for median in (STIFFNESS, STRENGTH)
    )
    to_stories = (np.eye(STORIES) - np.eye(STORIES, k=-1)) / np.sqrt(MASS)
    frequencies = np.sqrt(np.linalg.eigvalsh(np.einsum("si,ms,sj->mij", to_stories, stiffness, to_stories)))
    first, third, highest = frequencies[:, 0], frequencies[:, 2], frequencies[:, -1]
    lag = 0.1 / (first + third)
    parts = np.ceil(STEP * highest / 0.5)
    return np.column_stack([stiffness, strength, np.full(count, 0.05), lag * first * third, lag, parts])


def c_peer() -> Peer:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "ensemble.so")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, PROJECT / "benches/ensemble.c", "-o", library], check=True)
        loop = ctypes.CDLL(str(library)).run

    def run(rows: Array, ground: Array) -> Array:
        peaks = np.zeros((len(rows), 5, STORIES))
        models, mass, height, motion, out = (array.ctypes for array in (rows, MASS, HEIGHT, ground, peaks))
        loop(len(rows), models, mass, height, len(ground), motion, ctypes.c_double(STEP), out)
        return peaks

    return run


def factors(rows: Array, step: float) -> Array:
    """What a step needs, as [factor][story][model]."""
    stiffness, strength, (hardening, drag, lag, _) = rows.T[:STORIES], rows.T[STORIES:-4], rows.T[-4:]
    tie = stiffness * (lag * step / 2 + step * step / 12)
    compliance, above = np.zeros_like(tie), np.zeros(len(rows))
    for story in reversed(range(STORIES)):
        own = MASS[story] * (1 + drag * step / 2) + above
        compliance[story] = 1 / (own + tie[story])
        above = own * tie[story] * compliance[story]
    lost, drags = stiffness * (1 - hardening), np.ones_like(tie) * drag
    return np.array([stiffness, lost, strength / stiffness, stiffness * lag, drags, compliance, tie * compliance])


def by_substeps(loop: Callable[[Array, Array, float], Array]) -> Peer:
    """Runs together the models that take the same step. `loop` gives peaks as [model][kind][story]."""

    def run(rows: Array, ground: Array) -> Array:
        peaks = np.zeros((len(rows), 5, STORIES))
        for parts in np.unique(rows[:, -1]):
            times = np.arange(1, len(ground) * parts + 1) / parts
            finer, picked = np.interp(times, np.arange(len(ground) + 1), [0.0, *ground]), rows[:, -1] == parts
            by_model = np.ascontiguousarray(factors(rows[picked], STEP / parts).transpose(2, 0, 1))
            peaks[picked] = loop(by_model, finer, STEP / parts)
        return peaks

    return run


def numba_peer() -> Peer:
    import numba

    def loop(models: Array, ground: Array, step: float) -> Array:
        peaks = np.zeros((len(models), 5, STORIES))
        for model in range(len(models)):
            factor, peak = models[model], peaks[model]
            u, v, a, plastic = np.zeros(STORIES), np.zeros(STORIES), np.zeros(STORIES), np.zeros(STORIES)
            for g in ground:
                handed = below = u_below = shear = 0.0
                for i in range(STORIES - 1, -1, -1):
                    d, rate = (u[i] - u[i - 1], v[i] - v[i - 1]) if i else (u[0], v[0])
                    plastic[i] = min(max(plastic[i], d - factor[2, i]), d + factor[2, i])
                    force = factor[0, i] * d - factor[1, i] * plastic[i] + factor[3, i] * rate
                    load = handed - force - MASS[i] * (g + factor[4, i] * v[i])
                    a[i], handed = load * factor[5, i], force + factor[6, i] * load
                for i in range(STORIES):
                    below = a[i] = a[i] + factor[6, i] * below
                    position = u[i] + below * (step * step / 12)
                    peak[0, i] = max(peak[0, i], abs(position - u_below) / HEIGHT[i])
                    peak[1, i] = max(peak[1, i], abs(position))
                    peak[2, i] = max(peak[2, i], abs(v[i] + below * step / 2))
                    peak[3, i] = max(peak[3, i], abs(below + g))
                    u_below = position
                    v[i] += below * step
                    u[i] += v[i] * step
                for i in range(STORIES - 1, -1, -1):
                    shear += MASS[i] * (a[i] + g)
                    peak[4, i] = max(peak[4, i], abs(shear))
        return peaks

    return by_substeps(numba.njit(loop, fastmath=True))


def jax_peer() -> Peer:
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)

    def one_model(factor: Any, ground: Any, step: Any) -> Any:
        stiffness, lost, yielding, dashpot, drag, compliance, carry = factor

        def advance(state: Any, g: Any) -> Any:
            u, v, plastic, peaks = state
            d = jnp.diff(u, prepend=0.0)
            plastic = jnp.clip(plastic, d - yielding, d + yielding)
            force = stiffness * d - lost * plastic + dashpot * jnp.diff(v, prepend=0.0)
            loads = list(jnp.diff(force, append=0.0) - MASS * (g + drag * v))
            for i in reversed(range(STORIES - 1)):
                loads[i] += carry[i + 1] * loads[i + 1]
            for i in range(STORIES):
                loads[i] = loads[i] * compliance[i] + (carry[i] * loads[i - 1] if i else 0.0)
            a = jnp.stack(loads)
            position, shear = u + a * (step * step / 12), jnp.cumsum((MASS * (a + g))[::-1])[::-1]
            now = jnp.stack([jnp.diff(position, prepend=0.0) / HEIGHT, position, v + a * step / 2, a + g, shear])
            return (u + (v + a * step) * step, v + a * step, plastic, jnp.maximum(peaks, jnp.abs(now))), None

        rest = jnp.zeros(STORIES)
        return jax.lax.scan(advance, (rest, rest, rest, jnp.zeros((5, STORIES))), ground)[0][3]

    many = jax.jit(jax.vmap(one_model, in_axes=(0, None, None)))
    return by_substeps(lambda models, ground, step: np.asarray(many(models, ground, step)))


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def require_agreement(peer: str, found: Array, expected: Array, tolerance: float) -> None:
    if np.abs(found / expected - 1).max() > tolerance:
        sys.exit(f"{peer} disagrees with rtle: {found} against {expected}")


def main(binary: str, peers: list[str]) -> None:
    ground = np.loadtxt(RECORD, delimiter=",", skiprows=1, usecols=1)
    ground -= ground.mean()
    (seconds, medians), (_, single) = run_rtle(binary, 0.1), run_rtle(binary, 0.0)
    print(f"| Program | CPU time, s | Times rtle's |\n| --- | --- | --- |\n| rtle | {seconds:.3f} | 1 |")
    for name in peers:
        if name == "opensees":
            sys.path.insert(0, str(PROJECT / "tests/peers"))
            from opensees_models import shear_building

            each, drifts = timed(lambda: shear_building(STEP, ground.tolist(), parts=3))
            require_agreement(name, np.array(drifts), single, 0.02)
            print(f"| opensees | {each:.3f} a model | {each * MODELS / seconds:.0f} |")
            continue
        peer, rows = {"c": c_peer, "numba": numba_peer, "jax": jax_peer}[name](), draw(MODELS, 0.1)
        require_agreement(name, peer(draw(1, 0.0), ground)[0, 0], single, 1e-6)
        taken, peaks = min((timed(partial(peer, rows, ground)) for _ in range(2)), key=lambda run: run[0])
        require_agreement(name, np.median(peaks[:, 0], axis=0), medians, 0.02)
        print(f"| {name} | {taken:.3f} | {taken / seconds:.1f} |")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:] or ["c", "numba", "jax", "opensees"])
