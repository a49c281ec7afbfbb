"""Lines and wells over a known earth, in memory."""

from dataclasses import dataclass, replace

import numpy as np

from tests.earths import seismic
from tests.earths.acquisition import Acquisition, random_acquisition
from tests.earths.earth import Earth, random_earth
from tests.earths.plays import BARREN_PLAYS, PLAYS
from tests.earths.shapes import CENTRE_M, HALF_WIDTHS_M, anywhere
from tests.earths.wells import drill

_FEWEST_PLANNED = 5  # a survey of fewer lines takes the richest of so many


@dataclass(frozen=True)
class Survey:
    """Each line and well has noise of its own, and is the same whenever it is asked for."""

    seed: int
    earth: Earth
    acquisition: Acquisition
    tracks: dict[str, np.ndarray]
    sites: dict[str, np.ndarray]

    def stack(self, line="L1", automatic_gain=False):
        track, rng = self.tracks[line], self._rng(line)
        return seismic.stack_line(self.earth, track, self.acquisition, rng, automatic_gain)

    def shots(self, line="L1"):
        return seismic.shoot_line(self.earth, self.tracks[line], self.acquisition, self._rng(line))

    def well(self, name="W1"):
        return drill(self.earth, *self.sites[name], self._rng(name))

    def truth(self, line="L1", shots=False):
        """A row for each CDP. Shot lines run on outside the block, where their fold falls."""
        if shots:
            headers = seismic.shot_headers(self.tracks[line], self.acquisition)
            x, y = headers.groupby("cdp")[["cdp_x_m", "cdp_y_m"]].first().to_numpy().T
        else:
            x, y = seismic.stack_places(self.tracks[line], self.acquisition)
        table = self.earth.truth(x, y)
        table.insert(0, "line", line)
        table.insert(1, "cdp", np.arange(1, x.size + 1))
        inside = np.abs(np.column_stack([x, y]) - CENTRE_M) <= HALF_WIDTHS_M + 0.01
        return table.assign(inside=inside.all(axis=1))

    @property
    def site(self):
        """The config's ``site``, with the errors that a user's figures have."""
        basin, rng = self.earth.basin, self._rng("site")
        stated = {
            "seafloor_temperature_c": basin.seafloor_temperature_c + rng.normal(0, 0.2),
            "geothermal_gradient_c_per_km": basin.gradient_c_per_km * rng.normal(1, 0.05),
            "salinity_psu": basin.salinity_psu,
        }
        return {name: round(float(value), 1) for name, value in stated.items()}

    def _rng(self, name):
        return _stream(self.seed, self.earth.play, name)


def _stream(seed, play, name):
    return np.random.default_rng([seed, PLAYS.index(play), *name.encode()])


def random_survey(seed, play, lines=5, wells=2, water_depth_m=None, **acquisition):
    """Lines L1, L2, ... from the richest down, and wells W1, W2, ...

    Further arguments replace fields of the drawn ``Acquisition``.
    """
    earth = random_earth(seed, play, water_depth_m)
    drawn = replace(random_acquisition(_stream(seed, play, "acquisition")), **acquisition)
    tracks = _grid(max(lines, _FEWEST_PLANNED), _stream(seed, play, "lines"))
    places = np.array([np.linspace(*track, 81)[2:-2] for track in tracks])
    appeal = _appeal(earth, *places.reshape(-1, 2).T).reshape(places.shape[:2])
    order = np.argsort(-appeal.mean(axis=1), kind="stable")[:lines]
    sites = _sites(wells, np.vstack(places[order]), appeal[order].ravel(), _stream(seed, play, "W"))
    tracks = {f"L{n}": tracks[index] for n, index in enumerate(order, 1)}
    return Survey(seed, earth, drawn, tracks, {f"W{n}": at for n, at in enumerate(sites, 1)})


def _grid(count, rng):
    """Lines across the block both ways, laid with no knowledge of the earth."""
    tracks = []
    for axis, number in enumerate((count - 2 * count // 5, 2 * count // 5)):
        for across in (2 * np.arange(number) + 1 + rng.uniform(-0.5, 0.5, number)) / number - 1:
            ends = np.array([(-1, across), (1, across)])[:: rng.choice([-1, 1])]
            tracks.append(CENTRE_M + HALF_WIDTHS_M * (ends[:, ::-1] if axis else ends))
    return tracks


def _appeal(earth, x, y):
    """What draws a driller: the hydrate, or where there is none, the BSR."""
    if earth.play in BARREN_PLAYS:
        return np.abs(earth.bsr_reflectivity(x, y))
    return sum(earth.columns(x, y, samples=120).values())


def _sites(count, places, appeal, rng):
    """The first well is mostly aimed at a target. Most others lie anywhere, on a line or not."""
    sites, free = [], np.ones(len(places))
    for number in range(count):
        aimed, off_line = rng.random() < (0.35 if number else 0.8), rng.random() < 0.3
        odds = (free + 1e-9) * ((appeal**3 if aimed else 0) + 1e-12)
        site = places[rng.choice(len(places), p=odds / odds.sum())] + rng.normal(0, 8, 2)
        sites.append(np.round(anywhere(rng, 0.9) if off_line and not aimed else site, 1))
        free *= np.hypot(*(places - sites[-1]).T) > 700
    return sites
