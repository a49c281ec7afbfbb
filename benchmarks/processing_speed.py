"""From SEG-Y to stack, beside Seismic Unix: the same steps on the same samples, timed whole.

    python -m benchmarks.processing_speed FOLDER [--shots 200 2000] [--defaults]

The line is that of Jang and others: 96 channels of 4,096 samples, 3.2 GB for 2,000 shots. It is
generated in FOLDER unless it is there, and Seismic Unix needs twice that room again to sort it.
Seismic Unix is taken from PATH.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml
from scipy import fft

from clathra.formats.segy import read_section
from clathra.formats.segy_writing import write_gathers
from clathra.physics.wavelets import ricker

CHECKOUT = Path(__file__).resolve().parents[1]
CHANNELS, SAMPLES, INTERVAL = 96, 4096, 0.001
SHOT_INTERVAL, GROUP_INTERVAL, NEAR_OFFSET = 12.5, 6.25, 50.0
VELOCITIES = pd.DataFrame({"twt_s": [0, 2.68, 2.9, 4.1], "velocity_m_s": [1490, 1490, 1505, 1660]})
PROGRAMS = ("segyread", "sugain", "supef", "sufilter", "susort", "sunmo", "sustack")
SEISMIC_UNIX = (
    "segyread tape=line.sgy | sugain tpow=2 | supef minlag=0.008 maxlag=0.12"
    " | sufilter f=10,20,80,100 | susort cdp offset > sorted.su"
    " && sunmo tnmo={} vnmo={} sscale=0 < sorted.su | sustack > stack.su"
).format(*(",".join(map(str, VELOCITIES[column])) for column in VELOCITIES))
SAME_STEPS = {
    "divergence": {"time_power": 2},
    "deconvolution": {"gap_ms": 8, "length_ms": 120, "design": "trace"},
    "bandpass": {"corners_hz": [10, 20, 80, 100]},
    "stretch_limit": 0.5,
    **dict.fromkeys(("mute", "swell", "editing", "multiples", "angles"), False),
}


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    largest_process_mb: float

    def __str__(self) -> str:
        return "{:.1f} s, {:.1f} s of CPU, largest process {:.0f} MB".format(*self)


def generate(path: Path, shots: int) -> None:
    """A rolling seafloor near 2.68 s, a BSR under it, and dipping beds, with noise."""
    shot, channel = (index.ravel() for index in np.indices((shots, CHANNELS)))
    offset = NEAR_OFFSET + GROUP_INTERVAL * channel
    source = 1000 + SHOT_INTERVAL * shot
    midpoint = source - offset / 2
    cdp = np.round((midpoint - midpoint.min()) / (GROUP_INTERVAL / 2)) + 1
    headers = {"shot": shot + 1, "channel": channel + 1, "cdp": cdp, "offset_m": offset}
    headers |= {"source_x_m": source, "group_x_m": source - offset}
    rng = np.random.default_rng(0)
    beds, strengths = rng.uniform(0, 1.4, 60), rng.normal(0, 0.04, 60)
    lag = fft.fftfreq(2 * SAMPLES) * 2 * SAMPLES * INTERVAL
    wavelet = fft.rfft(ricker(lag, 45.0)).astype(np.complex64)

    def records() -> Iterator[np.ndarray]:
        for x, h in zip(*(v.reshape(shots, CHANNELS, 1) for v in (midpoint, offset)), strict=True):
            seafloor = 2.68 + 0.02 * np.sin(x / 1500)
            vertical = seafloor + np.hstack([0 * x, 0.22 + 0 * x, (beds + x / 40_000) % 1.4])
            arrival = np.hypot(vertical, h / np.interp(vertical, *VELOCITIES.to_numpy().T))
            spikes = np.zeros((CHANNELS, 2 * SAMPLES), np.float32)
            place = np.arange(CHANNELS)[:, None], np.round(arrival / INTERVAL).astype(int)
            np.add.at(spikes, place, np.append([0.25, -0.15], strengths) / arrival)
            traces = fft.irfft(fft.rfft(spikes) * wavelet)[:, :SAMPLES]
            yield traces + 0.005 * rng.standard_normal(traces.shape, np.float32)

    partial = path.with_suffix(".part")
    write_gathers(partial, pd.DataFrame(headers), records(), INTERVAL * np.arange(SAMPLES), "Test")
    partial.rename(path)


def timed(command: list[str], folder: Path) -> Cost:
    """The cost of a command and of all that it starts."""
    with (folder / "output.log").open("w") as log:
        start = time.perf_counter()
        environment = os.environ | {"CWP_TMPDIR": str(folder)}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed: see {log.name}")
    per_mb = 1e6 if sys.platform == "darwin" else 1e3
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, cpu, usage.ru_maxrss / per_mb)


def run_clathra(folder: Path, settings: dict[str, object]) -> Cost:
    for earlier in ("results", ".snakemake", "config"):
        shutil.rmtree(folder / earlier, ignore_errors=True)
    (folder / "config").mkdir()
    VELOCITIES.to_csv(folder / "velocities.csv", index=False)
    line = {"segy": "line.sgy", "kind": "shots", **settings}
    (folder / "config" / "config.yaml").write_text(yaml.safe_dump({"lines": {"paper": line}}))
    options = ["-s", str(CHECKOUT / "workflow" / "Snakefile"), "--cores", "2"]
    target = "results/lines/paper/processed.sgy"
    return timed([sys.executable, "-m", "snakemake", target, *options], folder)


def correlation(folder: Path) -> float:
    """Of the two stacks, over every sample."""
    ours = read_section(folder / "results/lines/paper/processed.sgy").to_numpy()
    header_words = 60
    theirs = np.fromfile(folder / "stack.su", np.float32).reshape(len(ours), -1)[:, header_words:]
    return float(np.corrcoef(ours.ravel(), theirs.ravel())[0, 1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the lines and results are kept")
    parser.add_argument("--shots", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--defaults", action="store_true", help="also time the default flow")
    arguments = parser.parse_args()
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        print(f"Seismic Unix is not on PATH (no {missing[0]}), so Clathra is timed alone.")
    compileall.compile_dir(CHECKOUT / "workflow" / "clathra", quiet=1)  # as installing does
    for shots in arguments.shots:
        folder = arguments.folder.resolve() / f"{shots}_shots"
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "line.sgy").exists():
            generate(folder / "line.sgy", shots)
        print(f"{shots:,} shots, {(folder / 'line.sgy').stat().st_size / 1e6:,.0f} MB", flush=True)
        if arguments.defaults:
            print(f"  Clathra, default flow: {run_clathra(folder, {})}", flush=True)
        ours = run_clathra(folder, {"velocities": "velocities.csv", "processing": SAME_STEPS})
        print(f"  Clathra:      {ours}", flush=True)
        if not missing:
            theirs = timed(["bash", "-o", "pipefail", "-c", SEISMIC_UNIX], folder)
            (folder / "sorted.su").unlink()
            print(f"  Seismic Unix: {theirs}")
            ratio = theirs.wall_s / ours.wall_s
            print(f"  {ratio:.2f} times as fast; stacks correlate at {correlation(folder):.4f}")


if __name__ == "__main__":
    main()
