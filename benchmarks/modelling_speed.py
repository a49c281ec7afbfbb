"""The elastic solver against Devito, in one run, on one thread and on two.

    python -m benchmarks.modelling_speed [solid] [five_layer] [five_layer_unmirrored]
        [--coarsen 2]

Both use fourth order and single precision, and neither's compilation is timed.
"""

import argparse
import time
import tracemalloc
from dataclasses import replace
from functools import partial

import numba
import numpy as np

from benchmarks.modelling_devito import Peer
from clathra.earth.wavelet import Wavelet
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.grid import LANES, StaggeredGrid
from clathra.modelling.lanes import load, spread, store
from clathra.modelling.passes import run_passes
from clathra.modelling.shot import Shot
from clathra.modelling.solver import prepare_run, simulate
from clathra.modelling.time_dispersion import true_traces

THREADS = (1, 2)
ROUNDS = 3  # in turn, of the short race; the best of each counts
FLOPS_A_CELL = 57  # eight differences of 5, two velocities of 3, and stresses of 4, 4 and 3
BYTES_A_CELL = 64  # a step that streams from memory reads 11 numbers and writes 5
FIVE_LAYERS = LayeredEarth.flat(
    [0, 2325, 2625, 2850, 3000],
    [1500, 1950, 2400, 1550, 2200],
    [0, 750, 1000, 780, 950],
    [1030, 1700, 1700, 1600, 1900],
)


def solid(coarsen: int) -> None:
    """Every cell of 2800 x 1400 is solid, has properties of its own, and is updated every step."""
    sides = np.ones((2, 1))
    speeds = np.array([[2400.0], [2200.0]])
    earth = LayeredEarth(np.array([0.0, 8400.0]), 0 * sides, speeds, speeds / 2.4, 1700 * sides)
    extent = (2796 * 3.0 / coarsen, 1398 * 3.0 / coarsen)
    grid = StaggeredGrid(3.0, 0.00075, 0.0, *extent, 4, "sponge", 1, correct_time_dispersion=False)
    x_m = np.arange(900.0, 1100.0, 15.0)
    signature = Wavelet.named("gaussian_derivative", 25.0)
    shot = Shot(signature, 999.0, 600.0, x_m, np.full(len(x_m), 660.0), np.arange(50) * 0.002)
    peer = Peer(earth, grid, shot, prepare_run(earth, grid, shot))
    everywhere = np.tile([0, grid.blocks], (grid.rows, 1))
    bandwidth, arithmetic = machine_limits()
    print(f"One thread: {bandwidth / 1e9:.1f} GB/s from memory, {arithmetic / 1e9:.0f} GFLOP/s")
    run_passes(prepare_run(earth, grid, shot), range(1), 1)
    for threads in THREADS:
        run = prepare_run(earth, grid, shot)._replace(awake=lambda number: everywhere)
        passes, steps = run.signal.shape
        seconds = peer_seconds = np.inf
        for _ in range(ROUNDS):
            for values in (run.state.fields, run.state.memory, run.samples):
                values.fill(0)
            start = time.perf_counter()
            run_passes(run, range(passes), threads)
            seconds = min(seconds, time.perf_counter() - start)
            latest, theirs = peer.run(threads)
            peer_seconds = min(peer_seconds, latest)
        sample_s = (np.arange(passes) + 1) * steps * grid.step_s
        time_s, highest = shot.time_s - signature.time_s[0], signature.highest_hz()
        ours = true_traces(run.samples[:, : len(x_m)], sample_s, time_s, highest, None)
        rate = grid.rows * grid.columns * passes * steps / seconds
        print(
            f"solid, {threads} thread(s): {rate / 1e6:.0f} million cells/s against "
            f"{rate * seconds / peer_seconds / 1e6:.0f}, ratio {peer_seconds / seconds:.2f}; "
            f"gathers differ by {misfit(ours, theirs):.4%}"
        )
        if threads == 1:
            print(
                f"  {rate * FLOPS_A_CELL / arithmetic:.0%} of the arithmetic limit, and "
                f"{rate * BYTES_A_CELL / bandwidth:.0%} of the memory limit of an untiled step"
            )
    edged = replace(grid, boundary="cpml", boundary_cells=20)
    print(f"solid: at most {bytes_a_cell(earth, edged, shot):.1f} bytes a cell, with a CPML")


def five_layer(coarsen: int, mirrored: bool = True) -> None:
    """The paper's grid, step, sponge and streamer, for 4 s."""
    spacing = 3.0 * coarsen
    grid = StaggeredGrid(spacing, 0.00075 * coarsen, 0, 7500, 3750, 4, "sponge", 150 // coarsen)
    grid = replace(grid, correct_time_dispersion=False)
    x_m = np.arange(0.0, 7500.0, 5 * spacing)
    signature = Wavelet.named("gaussian_derivative", 25.0 / coarsen)
    depth_m = 2 * spacing
    shot = Shot(signature, 3000.0, depth_m, x_m, np.full(len(x_m), depth_m), np.arange(2001) / 500)
    peer = Peer(FIVE_LAYERS, grid, shot, prepare_run(FIVE_LAYERS, grid, shot))
    ours_on = replace(grid, left_m=3000.0, mirrored=True) if mirrored else grid
    run_passes(prepare_run(FIVE_LAYERS, grid, shot), range(1), 1)
    for threads in THREADS:
        peer_seconds, theirs = peer.run(threads)
        start = time.perf_counter()
        ours = simulate(FIVE_LAYERS, ours_on, shot, threads)["pressure"].to_numpy()
        seconds, late = time.perf_counter() - start, shot.time_s > 3.0
        print(
            f"five layers, {threads} thread(s): {seconds:.1f} s against {peer_seconds:.1f}, "
            f"ratio {peer_seconds / seconds:.1f}; gathers differ by {misfit(ours, theirs):.4%}, "
            f"their reflections by {misfit(ours[:, late], theirs[:, late]):.4%}",
            flush=True,
        )


def misfit(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The relative difference. A race between gathers that disagree is stopped."""
    difference = float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))
    if not difference < 0.01:
        raise SystemExit(f"The gathers differ by {difference:.2%}")
    return difference


def bytes_a_cell(earth: LayeredEarth, grid: StaggeredGrid, shot: Shot) -> float:
    """The peak of all that a whole simulation allocates."""
    tracemalloc.start()
    simulate(earth, grid, shot)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (grid.rows * grid.columns)


def machine_limits() -> tuple[float, float]:
    """Bytes a second through arrays far larger than the cache, and fused multiply-adds' FLOP/s."""
    arrays, rounds = np.ones((3, 50_000_000), np.float32), 20_000_000

    def best(function: object, *arguments: object) -> float:
        times = []
        for _ in range(4):
            start = time.perf_counter()
            function(*arguments)
            times.append(time.perf_counter() - start)
        return min(times)

    streamed = 4 * arrays[0].nbytes / best(_stream, *arrays)
    return streamed, 16 * LANES * rounds / best(_multiply_add, arrays[0], rounds)


@numba.njit
def _stream(total: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    for at in range(0, len(total), LANES):
        store(total, at, load(total, at) + load(first, at) * load(second, at))


@numba.njit
def _multiply_add(numbers: np.ndarray, rounds: int) -> None:
    k = spread(0.5)
    a, b, c, d = load(numbers, 0), load(numbers, 1), load(numbers, 2), load(numbers, 3)
    e, f, g, h = load(numbers, 4), load(numbers, 5), load(numbers, 6), load(numbers, 7)
    for _ in range(rounds):
        a, b, c, d = a * k + k, b * k + k, c * k + k, d * k + k
        e, f, g, h = e * k + k, f * k + k, g * k + k, h * k + k
    store(numbers, 0, a + b + c + d + e + f + g + h)


if __name__ == "__main__":
    parts = {"solid": solid, "five_layer": five_layer}
    parts["five_layer_unmirrored"] = partial(five_layer, mirrored=False)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--coarsen", type=int, default=1, help="shrink the grids by this factor")
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments.coarsen)
