"""Kirchhoff time migration of one common-offset section, beside Seismic Unix's suktmig2d.

    python -m benchmarks.processing_migration

Both sides have one thread, the same velocity, and an aperture that ends at the same angle.
Seismic Unix is taken from PATH. Our time is that of the migration alone.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import fft

from benchmarks.processing_speed import timed
from clathra.physics.wavelets import ricker
from clathra.seismic.migration.kirchhoff import Operator, coarse, spread

TRACES, SPACING, OFFSET, VELOCITY = 400, 12.5, 500.0, 1600.0
TWT = 0.004 * np.arange(750)
OPERATOR = Operator(TWT, SPACING, highest_hz=75.0, dip_deg=30.0)
_THEIR_TAPER_DEG = 10.0
_SU_TRACE = np.dtype(
    {
        "names": ["cdp", "offset", "samples", "interval_us", "data"],
        "formats": ["i4", "i4", "u2", "u2", ("f4", TWT.size)],
        "offsets": [20, 36, 114, 116, 240],
    }
)


def section() -> np.ndarray:
    """Planes that dip at 0 to 15 degrees."""
    x, traces = SPACING * (np.arange(TRACES)[:, None] - TRACES / 2), np.zeros((TRACES, TWT.size))
    for twt, dip in zip((1.0, 1.6, 2.1), np.radians([0, 7, 15]), strict=True):
        arrival = np.hypot(twt + 2 * x * np.sin(dip) / VELOCITY, OFFSET * np.cos(dip) / VELOCITY)
        traces += ricker(TWT - arrival, 25.0)
    return traces.astype(np.float32)


def ours(traces: np.ndarray) -> np.ndarray:
    image, rows = np.zeros_like(traces), np.arange(len(traces))
    velocity = np.full((len(traces), coarse(TWT).size), VELOCITY)
    spread(OPERATOR, traces, rows, rows, OFFSET, velocity, image)
    return image


def theirs(traces: np.ndarray, folder: Path) -> tuple[np.ndarray, float]:
    """The image and its time. The half derivative that it needs is not timed."""
    half_derivative = np.sqrt(-1j * fft.rfftfreq(2 * TWT.size))
    records = np.zeros(TRACES, _SU_TRACE)
    records["data"] = fft.irfft(fft.rfft(traces, 2 * TWT.size) * half_derivative)[:, : TWT.size]
    records["cdp"], records["offset"] = np.arange(TRACES) + 1, OFFSET
    records["samples"], records["interval_us"] = TWT.size, round(1e6 * TWT[1])
    records.tofile(folder / "in.su")
    np.full(traces.shape, VELOCITY, np.float32).tofile(folder / "velocity")
    angle = np.degrees(np.arctan(OPERATOR.reach(1.0, 0.0))) - _THEIR_TAPER_DEG
    command = f"suktmig2d vfile=velocity dx={SPACING} angmax={angle:.1f} < in.su > out.su"
    cost = timed(["bash", "-c", command], folder)
    return np.fromfile(folder / "out.su", _SU_TRACE)["data"], cost.cpu_s


def main() -> None:
    traces = section()
    ours(traces[:2])
    start = time.process_time()
    image, seconds = ours(traces), time.process_time() - start
    print(f"{TRACES} traces of {TWT.size} samples\n  Clathra:      {seconds:.2f} s of CPU")
    if not shutil.which("suktmig2d"):
        sys.exit("Seismic Unix is not on PATH (no suktmig2d), so Clathra is timed alone.")
    with tempfile.TemporaryDirectory() as folder:
        peer, peer_seconds = theirs(traces, Path(folder))
    peer = np.roll(np.nan_to_num(peer), 1, axis=1)  # its interpolation reads one sample late
    alike = np.corrcoef(image.ravel(), peer.ravel())[0, 1]
    print(f"  Seismic Unix: {peer_seconds:.2f} s of CPU")
    print(f"  {peer_seconds / seconds:.1f} times as fast; images correlate at {alike:.3f}")


if __name__ == "__main__":
    main()
