"""The posterior as tables: a row for each trace, and for each well."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clathra.columns.along_lines import Bins
from clathra.columns.logged import Logged, column_sd
from clathra.columns.panels import PERIOD, Panel
from clathra.columns.plays import LENGTHS, NAMES
from clathra.columns.regression import PRESENT, Reading
from clathra.earth.line import Line
from clathra.errors import note
from clathra.physics.constants import Array

PLAY_COLUMNS = [f"{name}_column_m" for name in NAMES]
_FROM_HORIZONS = [
    *("trace", "x_m", "y_m", "distance_m", "water_depth_m", "stability_base_mbsf"),
    *("seafloor_twt_s", "bsr_twt_s", "bsr_mbsf", "bsr_confidence"),
]
_ESTIMATED = [
    *("hydrate_column_m", "hydrate_column_low_m", "hydrate_column_high_m", *PLAY_COLUMNS),
    *("hydrate_chance", "gas_chance", "reflection_column_m", "noise_sd_m", "noise_length_m"),
    *("error_background_m", "error_rock_model_m", "error_amplitude_m", "error_time_to_depth_m"),
    *("error_stability_base_m", "remote_sd_m", "porosity", "concentrated_column_m"),
    *("free_gas_column_m", "free_gas_column_low_m", "free_gas_column_high_m"),
]
_WELL_COLUMNS = [
    *("line", "well", "trace", "distance_m", "log_column_m", "log_shared_sd_m"),
    *("seismic_column_m", "difference_sd_m", "calibrated_column_m"),
]
_VALIDATION_COLUMNS = [
    *("well", "logged_column_m", "logged_sd_m", "predicted_column_m"),
    *("predicted_low_m", "predicted_high_m", "play", *PLAY_COLUMNS),
]
_REACH = 1000.0  # m; a well farther from a line is not compared with it
_ON_LINE = 100.0  # m
_SURPRISING = 0.025  # the chance, on either side, below which a well contradicts the prediction


def bin_table(
    bins: Bins, reading: Reading, amplitude_share: float, well_error: float
) -> pd.DataFrame:
    """``amplitude_share`` is the part of the shared error that the amplitude scale makes."""
    column = bins.columns.sum(axis=1)
    of_wells = np.minimum(column * well_error, bins.shared_sd)
    rest = np.sqrt(bins.shared_sd**2 - of_wells**2)
    return pd.DataFrame(
        {
            "hydrate_column_m": column,
            "hydrate_column_low_m": bins.low,
            "hydrate_column_high_m": bins.high,
            **dict(zip(PLAY_COLUMNS, bins.columns.T, strict=True)),
            "hydrate_chance": bins.chance,
            "gas_chance": reading.gas_chance,
            "reflection_column_m": reading.columns.sum(axis=1),
            "noise_sd_m": bins.local_sd,
            "noise_length_m": (bins.columns + 1e-9) @ LENGTHS / (bins.columns + 1e-9).sum(axis=1),
            "error_background_m": rest * np.sqrt(1 - amplitude_share**2),
            "error_amplitude_m": rest * amplitude_share,
            "error_rock_model_m": of_wells,
            "remote_sd_m": bins.local_sd,
        }
    )


def trace_table(line: Line, panel: Panel | None, by_bin: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each trace: empty where it was not examined, and zero with no stability zone."""
    table = pd.DataFrame(np.nan, range(len(line.horizons)), _ESTIMATED)
    base, distance = line.column("stability_base_mbsf"), line.column("distance_m")
    # A zone thinner than a wavelet cannot be examined, and holds next to nothing.
    table[(base == 0) | (line.live & (line.base < line.twt[-1]))] = 0.0
    if panel is not None and by_bin is not None:
        used = (
            line.live
            & (line.base < line.twt[-1])
            & (line.base - line.seafloor > PERIOD * panel.step)
        )
        used |= panel.bin_of >= 0
        for name in by_bin:
            table.loc[used, name] = np.interp(distance[used], panel.distance, by_bin[name])
    column = table["hydrate_column_m"]
    table["error_time_to_depth_m"] = column * np.nan_to_num(line.column("depth_error"))
    # Where a BSR is picked the base is seen; elsewhere lean hydrate fills a zone of unsure depth.
    unsure = line.column("stability_base_sd_m") / np.where(base > 0, base, np.nan)
    unsure = np.nan_to_num(unsure) * np.isnan(line.column("bsr_twt_s"))
    table["error_stability_base_m"] = table["lean_column_m"] * unsure
    play = np.array(NAMES)[table[PLAY_COLUMNS].fillna(0).to_numpy().argmax(axis=1)]
    play = np.where((table["hydrate_chance"] >= 0.5) & (column > PRESENT), play, "none")
    table.insert(3, "play", pd.Series(play).where(column.notna()))
    return line.horizons[_FROM_HORIZONS].reset_index(drop=True).join(table)


def well_table(
    lines: Mapping[str, Line], traces: pd.DataFrame, wells: Sequence[Logged]
) -> pd.DataFrame:
    """Each well beside each line near it, before and after the wells and travel times are used."""
    rows = []
    for name, line in lines.items():
        own = traces[traces["line"] == name]
        for well in wells:
            trace, distance = line.nearest(*well.place)
            at = own.iloc[trace]
            if distance <= _REACH and np.isfinite(at["hydrate_column_m"]):
                logged = (well.column, well.column_sd, at["reflection_column_m"])
                apart = np.hypot(at["noise_sd_m"], column_sd(well.column))
                rows.append(
                    (name, well.name, trace + 1, distance, *logged, apart, at["hydrate_column_m"])
                )
    return pd.DataFrame(rows, columns=_WELL_COLUMNS)


def validation_table(
    wells: Sequence[Logged], predicted: Sequence[Array], traces: pd.DataFrame
) -> pd.DataFrame:
    """Each well's column beside the draws that were made without it, and its share by play."""
    rows = []
    for well, draws in zip(wells, predicted, strict=True):
        parts = _by_play(well, traces)
        play = NAMES[parts.argmax()] if well.column > PRESENT else "none"
        low, high = np.percentile(draws, [10, 90])
        rows.append((well.name, well.column, well.column_sd, draws.mean(), low, high, play, *parts))
        margin = max(2 * well.column_sd, PRESENT)
        if (
            min(np.mean(draws > well.column - margin), np.mean(draws < well.column + margin))
            < _SURPRISING
        ):
            text = (
                f"Well {well.name} logs a hydrate column of {well.column:.1f} m, where the rest "
                f"of the survey predicts {low:.1f} to {high:.1f} m. The interval is wider for it. "
                "Check the well's position and the picks near it."
            )
            note("warning", text, f"wells.{well.name}", weight="high")
    return pd.DataFrame(rows, columns=_VALIDATION_COLUMNS)


def _by_play(well: Logged, traces: pd.DataFrame) -> Array:
    """As the line has it, for a well on a line; else as the logs look."""
    apart = np.hypot(traces["x_m"] - well.place[0], traces["y_m"] - well.place[1])
    apart = apart.where(traces["hydrate_column_m"] > 0)
    if apart.min() <= _ON_LINE:
        parts = traces.loc[apart.idxmin(), PLAY_COLUMNS].to_numpy(float)
        return np.asarray(well.column * parts / parts.sum())
    return well.parts
