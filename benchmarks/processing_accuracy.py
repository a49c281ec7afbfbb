"""The default flow on seeded lines whose earth is known: seafloor, velocity and amplitude.

    python -m benchmarks.processing_accuracy [LINES]

Ray-traced lines have a few isolated reflectors. The test earths have thin beds that interfere,
absorption, ghosts and chimneys.
"""

import logging
import sys

import numpy as np
import pandas as pd
from scipy import signal

from tests.earths import PLAYS, random_survey
from tests.processing.scoring import errors_of_velocity, velocity_to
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
        [velocity_to(rows, lags.sum()) for _, rows in analysis.velocities.groupby("cdp")], axis=0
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


def thin_beds(seed: int) -> pd.DataFrame:
    """Errors of the mean velocity above the base of stability, at each analysis of a test earth."""
    streamer, play = STREAMERS[seed % 3], list(PLAYS)[seed % len(PLAYS)]
    found = errors_of_velocity(random_survey(100 + seed, play, lines=1, channels=streamer // 50))
    truth = found["truth_m_s"]
    errors = {"velocity_%": found["found_m_s"] / truth - 1, "stated_sd_%": found["sd_m_s"] / truth}
    return (100 * pd.DataFrame(errors)).assign(streamer_m=streamer)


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
    earths = pd.concat(map(thin_beds, range(7 * count // 10)), ignore_index=True)
    show(f"{7 * count // 10} test earths", earths)
    print("Mean errors:", earths.groupby("streamer_m")["velocity_%"].mean().round(2).to_dict())
