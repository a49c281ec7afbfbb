import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.errors import InputError
from clathra.physics.wavelets import ricker
from clathra.seismic.migration.poststack import migrate
from clathra.seismic.processing.settings import Migration

X, TWT, VELOCITY = np.arange(-80, 81) * 12.5, 0.4 + np.arange(250) * 0.004, 1800.0
NO_TABLE = pd.DataFrame(columns=["cdp", "twt_s", "vrms_m_s"])
RISING = pd.DataFrame({"cdp": 1, "twt_s": [0.4, 1.4], "vrms_m_s": [1700.0, 1900.0]})


def section(times):
    along = {"cdp": np.arange(X.size) + 1, "x_m": X, "y_m": 0 * X}
    coordinates = {"twt_s": TWT} | {name: ("trace", values) for name, values in along.items()}
    values = ricker(TWT - times[:, None], 25.0).astype(np.float32) + np.float32(1e-9)
    return xr.DataArray(values, coordinates, ("trace", "twt_s"))


def test_a_flat_reflection_is_unchanged():
    flat = section(0.9 + 0 * X)
    assert np.abs(migrate(flat, RISING, Migration()) - flat).max() < 0.005


def test_a_dipping_plane_steepens_from_sine_to_tangent_and_keeps_its_amplitude():
    dip = np.radians(20)
    stack = section(0.9 + 2 * X * np.sin(dip) / VELOCITY)
    image = migrate(stack, NO_TABLE, Migration(velocity_m_s=VELOCITY))
    vertical = 0.9 / np.cos(dip) + 2 * X * np.tan(dip) / VELOCITY
    expected = ricker((TWT - vertical[:, None]) * np.cos(dip), 25.0)
    assert np.abs(image - expected)[30:90].max() < 0.03


def test_a_diffraction_collapses_to_its_apex():
    stack = section(np.hypot(0.9, 2 * X / VELOCITY))
    energy = migrate(stack, RISING, Migration()).to_numpy() ** 2
    assert energy[np.abs(X) < 40][:, np.abs(TWT - 0.9) < 0.04].sum() > 0.85 * energy.sum()


def test_migration_asks_for_what_it_lacks():
    flat = section(0.9 + 0 * X)
    with pytest.raises(InputError, match="velocity_m_s"):
        migrate(flat, NO_TABLE, Migration())
    with pytest.raises(InputError, match="cdp_interval_m"):
        migrate(flat.assign_coords(x_m=("trace", X * np.nan)), RISING, Migration())
