import itertools

import numpy as np
import pytest
import xarray as xr
from scipy import ndimage

from clathra.seismic.horizons.attributes import trace_attributes
from clathra.seismic.horizons.indicators import blanking_and_chimneys
from clathra.seismic.horizons.tracking import best_path, read_at


def test_a_chirp_gives_back_its_envelope_phase_and_frequency():
    twt = np.arange(0, 1, 0.002)
    strength, phase = np.exp(-(((twt - 0.5) / 0.15) ** 2)), 2 * np.pi * (30 * twt + 15 * twt**2)
    section = xr.DataArray([strength * np.cos(phase)], {"trace": [1], "twt_s": twt})
    found, middle = trace_attributes(section).isel(trace=0), slice(150, 350)
    assert found["envelope"].to_numpy()[middle] == pytest.approx(strength[middle], abs=1e-3)
    assert np.exp(1j * np.radians(found["phase_deg"].to_numpy()[middle])) == pytest.approx(
        np.exp(1j * phase[middle]), abs=1e-2
    )
    assert found["frequency_hz"].to_numpy()[middle] == pytest.approx(30 + 30 * twt[middle], abs=0.1)


def test_blanking_is_the_loss_of_amplitude_and_a_chimney_the_loss_of_beds():
    samples = np.arange(400)
    beds = 0.2 * np.cos(2 * np.pi * (samples + 0.8 * np.arange(200)[:, None]) / 10)
    beds[:, 202:] *= 0.4
    beds[100:110] = 0.05 * np.random.default_rng(0).normal(size=(10, 400))
    beds[:, 50] = 1
    blanking, chimney = blanking_and_chimneys(beds, np.full(200, 50.0), np.full(200, 350.0), 25, 10)
    assert blanking[:90] == pytest.approx(0.6, abs=0.03)
    assert chimney[101:108].min() > 0.7
    assert np.delete(chimney, range(97, 113)).max() < 0.05


def test_the_best_path_is_the_best_of_all_paths():
    score = np.random.default_rng(1).normal(size=(5, 5))

    def worth(path):
        return score[range(5), path].sum() - np.minimum(0.4 * np.abs(np.diff(path)), 0.9).sum()

    best = max(map(worth, itertools.product(range(5), repeat=5)))
    assert worth(best_path(score, 0.4, 0.9)) == pytest.approx(best)


def test_reading_between_samples_matches_scipy():
    rng = np.random.default_rng(2)
    image, positions = rng.normal(size=(3, 80)), rng.uniform(20, 60, (3, 7))
    expected = [
        ndimage.map_coordinates(row, [at]) for row, at in zip(image, positions, strict=True)
    ]
    assert read_at(image, positions) == pytest.approx(np.array(expected), abs=1e-4)
