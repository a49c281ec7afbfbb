"""The default flow on seeded lines whose earth is known: seafloor, velocity and amplitude.

    python -m benchmarks.processing_accuracy [LINES]

Ray-traced lines have a few isolated reflectors. The demo's have thin beds that interfere.
"""

import logging
import sys

import numpy as np
import pandas as pd
from scipy import signal

from clathra.demo.earth import random_earth
from clathra.demo.seismic import Acquisition, shoot_line, true_times
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from tests.processing.survey import SEAFLOOR, Survey, middle

STREAMERS = (600, 1200, 2400)  # m, of 48 channels


def ray_traced(seed: int) -> dict[str, float]:
    """Errors on one line of random depth, wavelet, polarity, dip and noise, with bad channels."""
    rng, streamer = np.random.default_rng(seed), STREAMERS[seed % 3]
    beds = (
        (rng.uniform(60, 120), rng.uniform(1520, 1650), 0.06, 0.0),
        (rng.uniform(70, 130), rng.uniform(1700, 2100), -0.15, 0.0),
        (100.0, rng.uniform(1450, 1700), 0.08, 0.0),
        (170.0, 1950.0, 0.07, 0.0),
    )
    survey = Survey(
        water_depth=np.exp(rng.uniform(np.log(400), np.log(3000))),
        dip_deg=rng.uniform(-5, 5),
        beds=beds,
        shots=36,
        shot_interval=streamer / 48,
        channels=48,
        group_interval=streamer / 48,
        near_offset=rng.uniform(40, 200),
        below_seafloor=1.1,
        frequency=rng.uniform(22, 45),
        causal=rng.random() < 0.5,
        polarity=rng.choice([-1, 1]),
        noise=rng.uniform(0.02, 0.15),
        swell=rng.uniform(0, 1.5),
        seed=seed,
    )
    traces, channel = survey.traces.copy(), survey.headers["channel"]
    dead, noisy, backwards = rng.choice(48, 3, replace=False) + 1
    traces[channel == dead] = 0
    traces[channel == noisy] += rng.normal(0, 1, (survey.shots, survey.twt.size))
    traces[channel == backwards] *= -1
    line, design, analysis = survey.process(traces)

    wavelet = np.fft.irfft(survey.spectrum(np.fft.rfftfreq(2000, survey.interval)), 16_000)
    delay = np.abs(signal.hilbert(np.roll(wavelet, 800))).argmax() * survey.interval / 8
    delay -= 100 * survey.interval
    full = middle(line)
    times = survey.times(full["x_m"].to_numpy()) + delay
    fine = signal.hilbert(survey.finely(full["stack"]))
    at_reflectors = np.take_along_axis(fine, np.round(8 * times / survey.interval).astype(int), 1)
    amplitude = np.abs(at_reflectors.mean(axis=0))
    lags = np.diff(times[0])[:2]
    speed = np.sqrt(np.average([bed[1] ** 2 for bed in beds[:2]], weights=lags))
    found, sd = np.median(
        [_mean_velocity(rows, lags.sum()) for _, rows in analysis.velocities.groupby("cdp")], axis=0
    )
    seafloor = design.conditioner.seafloor_twt[full["trace"] - 1]
    bottom = design.water_bottom
    return {
        "streamer_m": streamer,
        "seafloor_ms": 1000 * np.abs(seafloor - times[:, 0]).max(),
        "bsr_amplitude_%": 100 * (amplitude[2] / amplitude[0] * SEAFLOOR / 0.15 - 1),
        "velocity_%": 100 * (found / speed - 1),
        "stated_sd_%": 100 * sd / speed,
        "reflectivity_%": 100 * (bottom.reflectivity / SEAFLOOR - 1) if bottom else np.nan,
    }


def thin_beds(seed: int) -> list[dict[str, float]]:
    """Errors of the mean velocity above the base of stability, at each analysis of a demo line."""
    earth, streamer = random_earth(seed, barren=False), STREAMERS[seed % 3]
    survey = Acquisition(shot_interval_m=streamer / 24, group_interval_m=streamer / 48)
    shots = shoot_line(
        earth, (-streamer, 0), (streamer / 2, 0), survey, np.random.default_rng(seed)
    )
    layout = lay_out(shots.headers, Geometry())
    table = design_line(layout, shots.traces.__getitem__, shots.twt_s, Processing())[1].velocities
    results = []
    for cdp, rows in table.groupby("cdp"):
        x, y = layout.bins.loc[layout.bins["cdp"] == cdp, ["x_m", "y_m"]].to_numpy().T
        lag = np.diff(true_times(earth, x, y), axis=0).item()
        speed, (found, sd) = 2 * earth.base(x, y).item() / lag, _mean_velocity(rows, lag)
        errors = {"velocity_%": 100 * (found / speed - 1), "stated_sd_%": 100 * sd / speed}
        results.append({"streamer_m": streamer, **errors})
    return results


def _mean_velocity(rows: pd.DataFrame, lag: float) -> list[float]:
    base = rows["seafloor_twt_s"].iloc[0] + lag
    return [np.interp(base, rows["twt_s"], rows[f"vsediment{part}_m_s"]) for part in ("", "_sd")]


def show(title: str, errors: pd.DataFrame) -> None:
    groups = (errors**2).groupby(errors["streamer_m"])
    print(f"\n{title}: root-mean-square errors")
    print(np.sqrt(groups.mean()).drop(columns="streamer_m").round(1).to_string())
    within = errors["velocity_%"].abs() < 2 * errors["stated_sd_%"]
    print(f"Velocities within two stated deviations: {within.sum()} of {within.size}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    lines = pd.DataFrame(map(ray_traced, range(count)))
    print("Largest errors:", lines.drop(columns="streamer_m").abs().max().round(1).to_dict())
    show(f"{count} ray-traced lines", lines)
    rows = [row for seed in range(count // 5) for row in thin_beds(seed)]
    show(f"{count // 5} demo lines", pd.DataFrame(rows))
