"""CPU time to scan and read a line of shots, beside segyio on the same file in the same run.

python -m benchmarks.segy_reading [SHOTS]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import segyio

from clathra.formats.segy import open_segy
from clathra.formats.segy_headers import WORDS
from clathra.formats.segy_layout import FILE_HEADER_BYTES

CHANNELS, SAMPLES, BLOCK_TRACES = 96, 4096, 384
FORMATS = {"IBM": 1, "IEEE": 5}


def write_line(path: Path, code: int, shots: int) -> None:
    """One shot of noise written by segyio, repeated."""
    noise = np.random.default_rng(1).normal(size=(CHANNELS, SAMPLES)).astype(np.float32)
    segyio.tools.from_array2D(str(path), noise, format=code, dt=2000)
    shot = path.read_bytes()[FILE_HEADER_BYTES:]
    with path.open("ab") as file:
        for _ in range(shots - 1):
            file.write(shot)


def seconds(task: Callable[[], object]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def compare(path: Path, name: str) -> None:
    """Print a row for the headers and one for the samples."""
    ours = open_segy(path)
    blocks = [slice(at, at + BLOCK_TRACES) for at in range(0, len(ours.headers), BLOCK_TRACES)]
    with segyio.open(path, ignore_geometry=True) as peer:
        assert np.array_equal(ours.read(blocks[-1]), peer.trace.raw[blocks[-1]])
        tasks = {
            "headers": (
                lambda: open_segy(path),
                lambda: [peer.attributes(byte)[:] for byte in WORDS.values()],
            ),
            "samples": (
                lambda: [len(ours.read(block)) for block in blocks],
                lambda: [len(peer.trace.raw[block]) for block in blocks],
            ),
        }
        for task, pair in tasks.items():
            clathra, other = map(seconds, pair)
            print(f"| {name} {task} | {clathra:.2f} | {other:.2f} | {other / clathra:.1f} |")


def main(shots: int = 200) -> None:
    """Print a Markdown table."""
    print(f"{shots} shots of {CHANNELS} channels and {SAMPLES} samples\n")
    print("| task | Clathra, s | segyio, s | times as fast |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, code in FORMATS.items():
            write_line(path := Path(folder, "line.sgy"), code, shots)
            compare(path, name)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
