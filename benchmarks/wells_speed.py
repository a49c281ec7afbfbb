"""CPU time of a well with every curve, through every method and the combination.

Run from the checkout: ``OMP_NUM_THREADS=1 python -m benchmarks.wells_speed``.
"""

import logging
import resource
import time

from tests.wells.synthetic import make_well

SIZES = (10_000, 100_000)


def seconds(samples: int) -> float:
    well = make_well(1, samples=samples, every_curve=True)
    start = time.process_time()
    skipped = well.interpret().summary["methods_skipped"]
    assert set(skipped) == {"pressure_core"}
    return time.process_time() - start


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    times = [seconds(size) for size in SIZES]
    for size, taken in zip(SIZES, times, strict=True):
        print(f"{size:>7,} samples: {taken:5.1f} s, {taken / times[0]:4.1f} times the first")
    print(
        f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB on Linux"
    )
