"""Reading the results that the modelling jobs take from earlier ones."""

import logging
from typing import Any

import xarray as xr

from clathra.earth.wavelet import Wavelet
from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import Experiment, plan_experiment
from clathra.modelling.settings import ModelSettings


def write_model(earth: LayeredEarth, signature: Wavelet, path: str) -> None:
    """Write an earth and its source's wavelet as one NetCDF file."""
    wavelet = xr.DataArray(signature.amplitude, {"time_s": signature.time_s})
    model = earth.to_dataset().assign(wavelet=wavelet, frequency_hz=signature.frequency_hz)
    write_dataset(model, path)


def read_experiment(path: str, settings: dict[str, Any]) -> Experiment:
    """The experiment over what ``write_model`` wrote. Its choices were noted when it was built."""
    model = read_dataset(path)
    wavelet = model["time_s"].to_numpy(), model["wavelet"].to_numpy(), float(model["frequency_hz"])
    logging.disable(logging.WARNING)
    try:
        earth = LayeredEarth.from_dataset(model)
        return plan_experiment(earth, ModelSettings(**settings), Wavelet(*wavelet))
    finally:
        logging.disable(logging.NOTSET)
