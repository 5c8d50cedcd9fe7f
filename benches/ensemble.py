"""Times 8,192 bilinear seven-story models under a 36 s record, beside a scalar C loop, numba, JAX and OpenSees.

usage: ensemble.py RTLE [PEER...], with peers from c, numba, jax and opensees (by default, all)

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
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import hotel
import numpy as np
from hotel import STEP, STORIES
from measure import (
    PROJECT,
    Command,
    against,
    cpu_of,
    cpu_of_call,
    in_turns,
    instruction_sets,
    measure_once,
    race,
    row,
    table,
)
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# From the models' rows and the ground's acceleration to peaks as [model][kind][story].
Peer = Callable[[Array, Array], Array]

MODELS = 8192
HEIGHT, MASS, STIFFNESS, STRENGTH = map(np.array, (hotel.HEIGHT, hotel.MASS, hotel.STIFFNESS, hotel.STRENGTH))
# The sums, products, comparisons and absolute values in one step of one story, counted in rtle's kernel.
OPERATIONS = 47


def prior(rtle: str, folder: Path, spread: float) -> Command:
    method = f"estimator main {{ method = prior(models = {MODELS if spread else 1}) }}"
    return hotel.command(rtle, folder, hotel.building(spread) + hotel.sensors([0]) + method)


def median_drifts(command: Command) -> Array:
    report = json.loads(measure_once(command).output)
    return np.array([story["p50"] for story in report["estimates"]["main"]["x"]["drift"]])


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
    lag = 2 * hotel.DAMPING / (first + third)
    parts = np.ceil(STEP * highest / 0.5)
    return np.column_stack([stiffness, strength, np.full(count, hotel.HARDENING), lag * first * third, lag, parts])


def c_library(processor: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, f"{processor}.so")
        flags = ["-O3", f"-march={processor}", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, PROJECT / "benches/ensemble.c", "-o", library], check=True)
        return ctypes.CDLL(str(library))


def arithmetic_limit() -> float:
    """Operations a second, at the best moment."""
    loop = c_library("native").sums_and_products
    loop.restype = ctypes.c_double
    work = partial(loop, 2_000_000, ctypes.c_double(0), ctypes.byref(ctypes.c_double()))
    return float(work() / min(cpu_of_call(work)() for _ in range(200)))


def c_peer(processor: str) -> Peer:
    loop = c_library(processor).run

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


def require_agreement(peer: str, found: Array, expected: Array, tolerance: float) -> float:
    gap = float(np.abs(found / expected - 1).max())
    if gap > tolerance:
        sys.exit(f"{peer} disagrees with rtle: {found} against {expected}")
    return gap


def contests(peers: list[str]) -> Iterator[tuple[str, Peer, list[str], int]]:
    """Each peer's title and loop, rtle's options against it, and the target."""
    if "c" in peers and "avx512" in instruction_sets():
        yield "C, with AVX-512", c_peer("native"), [], 5
    if "c" in peers and "avx2" in instruction_sets():
        yield "C, with AVX2", c_peer("x86-64-v3"), ["--vectors", "avx2"], 3
    if "numba" in peers:
        yield "numba", numba_peer(), [], 3
    if "jax" in peers:
        yield "JAX", jax_peer(), [], 3


def main(rtle: str, peers: list[str], folder: Path) -> None:
    ground = np.loadtxt(hotel.RECORD, delimiter=",", skiprows=1, usecols=1)
    ground -= ground.mean()
    command, rows = prior(rtle, folder, hotel.SPREAD), draw(MODELS, hotel.SPREAD)
    medians, single = median_drifts(command), median_drifts(prior(rtle, folder, 0.0))
    table(
        "8,192 models in", "rtle, s", "Peer, s", "rtle is faster by", "Target", "Fastest runs", "One model differs by"
    )
    for title, peer, options, target in contests(peers):
        gap = require_agreement(title, peer(draw(1, 0.0), ground)[0, 0], single, 1e-6)
        require_agreement(title, np.median(peer(rows, ground)[:, 0], axis=0), medians, 0.02)
        cells = race(cpu_of([*command, *options]), cpu_of_call(partial(peer, rows, ground)), target)
        row(title, *cells, f"{gap:.0e}")
    if "opensees" in peers:
        sys.path.insert(0, str(PROJECT / "tests/peers"))
        from opensees_models import shear_building

        one = partial(shear_building, STEP, ground.tolist(), parts=3)
        gap = require_agreement("OpenSees", np.array(one()), single, 0.02)
        ours, each = in_turns([cpu_of(command), cpu_of_call(one)], rounds=7)
        ratio = each * MODELS / ours
        row("OpenSees", f"{ours:.2f}", f"{each:.2f} a model", f"{ratio:,.0f}", against(ratio, 500), "", f"{gap:.1%}")
    rate = OPERATIONS * STORIES * len(ground) * rows[:, -1].sum() / in_turns([cpu_of(command)], rounds=7)[0]
    limit = arithmetic_limit()
    print(f"\nThe whole process does {rate / 1e9:.0f} billion operations a second:", end=" ")
    print(f"{rate / limit:.0%} of the processor's {limit / 1e9:.0f}.")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:] or ["c", "numba", "jax", "opensees"], Path(scratch))
