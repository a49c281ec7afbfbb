"""The viewer on a long line, against a short one: python -m benchmarks.viewer_speed [FOLDER]

Painting should cost the same whatever the line's length. It needs Chromium on the PATH. The pages
are kept if a folder is named.
"""

import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from clathra.earth.sections import lazy_section
from clathra.earth.tiles import Tiled
from clathra.report.review.render import write_viewer

TWT = np.arange(2000) * 0.002
FREQUENCY_HZ = 35.0
# The median time of a repaint in ms, with all of the line or 300 traces in view.
PAINT = """(traces) => {
  [view.left, view.right] = [0, traces];
  const times = Array.from({ length: 21 }, () => {
    const start = performance.now();
    panView(3, 0);
    paintSection(line.layers[0], 1);
    drawOverlay(line.layers[0], 1, true, true);
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[10];
}"""


def write_line(path: Path, count: int) -> None:
    """A noisy line of folded beds with a BSR on half of it, made a tile at a time."""
    trace = np.arange(1, count + 1)
    seafloor = 2.0 + 0.25 * np.sin(trace / 1500) + 0.02 * np.sin(trace / 130)
    bsr = np.where(np.sin(trace / 700) > 0, seafloor + 0.3, np.nan)

    def ricker(lag: np.ndarray) -> np.ndarray:
        square = (np.pi * FREQUENCY_HZ * lag) ** 2
        return np.nan_to_num((1 - 2 * square) * np.exp(-square))

    def stack(part: slice) -> np.ndarray:
        lag = TWT - seafloor[part, None]
        age = lag + 0.05 * np.sin(trace[part, None] / 90)
        beds = 0.15 * np.sin(200 * age) * np.sin(37 * age) * (lag > 0)
        noise = np.random.default_rng(part.start).normal(0, 0.02, lag.shape)
        return ricker(lag) - 0.5 * ricker(TWT - bsr[part, None]) + beds + noise

    makers = {
        "stack": stack,
        "impedance": lambda part: 1.5e6 + 1e6 * (TWT - seafloor[part, None] + stack(part)).clip(0),
        "saturation": lambda part: 0.3 * (np.abs(TWT - bsr[part, None] + 0.03) < 0.03),
    }
    coords = {"trace": trace, "twt_s": TWT, "cdp": ("trace", trace)}
    sections = {name: lazy_section(Tiled(make, count), coords) for name, make in makers.items()}
    horizons = pd.DataFrame({"trace": trace, "cdp": trace, "x_m": 12.5 * trace, "y_m": 0.0}).assign(
        seafloor_twt_s=seafloor,
        seafloor_step=0,
        bsr_twt_s=bsr,
        bsr_confidence=0.9 * np.isfinite(bsr),
        stability_base_twt_s=seafloor + 0.3,
    )
    rivals = pd.concat(
        pd.DataFrame({"candidate": n, "trace": trace, "twt_s": seafloor + lag, "probability": 0.1})
        for n, lag in enumerate((0.3, 0.24, 0.38), 1)
    )
    write_viewer(path, path.stem, sections, horizons, FREQUENCY_HZ, candidates=rivals)


def measure(browser: Browser, folder: Path, count: int) -> dict[str, float]:
    path = folder / f"line_{count}.html"
    write_line(path, count)
    page = browser.new_page(viewport={"width": 1600, "height": 900})
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.get_by_text("Drag to move").wait_for()
    return {
        "traces": count,
        "page_mb": path.stat().st_size / 1e6,
        "writer_peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
        "opening_s": time.perf_counter() - start,
        "whole_line_ms": page.evaluate(PAINT, count),
        "close_ms": page.evaluate(PAINT, 300),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        kept = Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()
        table = pd.DataFrame([measure(chromium, kept, count) for count in (2000, 20000)])
    table["over_short_line"] = table["whole_line_ms"] / table["whole_line_ms"][0]
    print(table.round(1).to_string(index=False))
