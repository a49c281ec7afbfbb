"""Running the kernel through time, on any number of threads with the same result.

Each thread takes every n-th pass down the grid, band by band, and keeps just behind the thread
that has the pass before. Every cell sees the same arithmetic in the same order either way.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clathra.modelling.kernel import State, Taps, Weights, band_kernel
from clathra.physics.constants import Array

_BAND = 16  # rows


class KernelRun(NamedTuple):
    """The arrays and constants that the kernel needs for a pass of a few time steps."""

    state: State
    weights: Weights
    source: Taps
    signal: Array  # (pass, step)
    receivers: Taps
    samples: Array  # (pass, channel), filled as the run goes
    awake: Callable[[int], NDArray[Any]]  # the blocks that a pass must update, in each row


def run_passes(run: KernelRun, passes: range, threads: int) -> None:
    """Advance the wavefield through some passes."""
    advance = band_kernel(run.weights)
    trail = (2 * run.signal.shape[1] - 1) * len(run.weights)
    tops = range(0, len(run.state.slots) + trail, _BAND)
    lag = math.ceil((trail + len(run.weights)) / _BAND)
    ends = np.searchsorted(run.receivers.row, np.array([*tops, tops[-1] + _BAND]) - trail)
    heard = [
        Taps(*(values[start:end] for values in run.receivers))
        for start, end in zip(ends, ends[1:], strict=False)
    ]
    finished = dict.fromkeys(passes, 0) | {passes.start - 1: len(tops)}
    progress, stopped = threading.Condition(), threading.Event()

    def work(own: range) -> None:
        for number in own:
            awake, signal, sample = run.awake(number), run.signal[number], run.samples[number]
            for band, top in enumerate(tops):
                with progress:
                    while finished[number - 1] < min(band + 1 + lag, len(tops)):
                        if stopped.is_set():
                            return
                        progress.wait(1.0)
                advance(run.state, top, top + _BAND, awake, run.source, signal, heard[band], sample)
                with progress:
                    finished[number] = band + 1
                    progress.notify_all()

    def guarded(own: range) -> None:
        try:
            work(own)
        except BaseException:
            stopped.set()
            raise

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(guarded, passes[k::threads]) for k in range(1, threads)]
        guarded(passes[::threads])
        for other in others:
            other.result()


Run = KernelRun  # its name in release 0.1.0
