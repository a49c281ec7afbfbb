import numpy as np
import pytest

from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.report.horizons.chapter import horizons_chapter
from clathra.seismic.horizons.interpretation import interpret


@pytest.mark.parametrize("noise", [False, True])
def test_the_chapter_says_what_was_found_even_if_nothing(line, result, noise, tmp_path):
    if noise:
        samples = np.random.default_rng(0).normal(size=line.stack.shape).astype(np.float32)
        result = interpret(line.stack.copy(data=samples), line.site)
    write_json(result.summary, tmp_path / "horizons.json")
    write_table(result.horizons, tmp_path / "horizons.csv")
    files = read_result(tmp_path / "horizons.csv"), read_json(tmp_path / "horizons.json")
    chapter = horizons_chapter("L1", result.stack, result.wavelet, *files)
    assert chapter.summary.startswith("No seafloor" if noise else "A BSR on")
