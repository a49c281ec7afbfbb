"""Where there is hydrate, and what the logs would read without it, from all the evidence."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.wells import lean_zone, occurrence, pore_water, wet_rock
from clathra.wells.baselines import Law
from clathra.wells.ensemble import Classes, draw_ensemble, fit_classes, unread
from clathra.wells.fabric import MEMBERS
from clathra.wells.host import Host
from clathra.wells.hydrate_chain import hydrate_chain, without_hydrate
from clathra.wells.observed import DepthCells, Observed, cells_of, observe
from clathra.wells.occurrence import named, states
from clathra.wells.profiles import Mask, curve, intervals_of, within
from clathra.wells.regression import CELL
from clathra.wells.settings import WellSettings
from clathra.wells.switching import Chain, Paths, Process
from clathra.wells.thermal import Geotherm
from clathra.wells.wet_rock import Terms

_RICH_LEVEL = 0.13  # a saturation of 0.12, above which hydrate is not lean
_DENIED_LEVEL, _SURE = 0.1, 0.9  # the level and chance from which logs contradict other evidence
_FLANK_CELLS = 2  # beside rich hydrate or gas, which say nothing of a lean zone


class Evidence(NamedTuple):
    """What bears on hydrate beside the logs."""

    cores: pd.DataFrame
    sulfate: pore_water.SulfateZone | None
    references: Sequence[Terms]


class Detection(NamedTuple):
    """An ensemble of wells that fit the evidence. Arrays are on (member, cell) unless noted."""

    cells: DepthCells
    level: Array  # -ln(1 - Sh) as if in pores; 0 where there is no hydrate
    stable: Mask
    gas: Mask
    baseline: dict[str, Array]  # each log's mean excess over its law without hydrate, by sample
    baseline_sd: dict[str, Array]
    with_hydrate: dict[str, Array]  # what is added to that in a cell, if it holds hydrate
    baseline_errors: dict[str, Array]  # each member's departure from the sum of those two
    terms: Terms
    unit_tops: list[float]
    conflict: bool
    lean_zone: dict[str, Any] | None = None  # for the summary

    @property
    def chance(self) -> Array:
        """The chance of hydrate at each sample."""
        return np.asarray((self.level > 0).mean(axis=0))[self.cells.of_sample]


def detect(
    host: Host,
    laws: Mapping[str, Law],
    settings: WellSettings,
    geotherm: Geotherm,
    evidence: Evidence,
    rng: np.random.Generator,
) -> Detection:
    """Weigh hydrate against lithology, cell by cell, and draw the members."""
    cells, constants = cells_of(host.depth), wet_rock.fitted_constants()
    zones = [(zone.top_mbsf, zone.base_mbsf) for zone in settings.zones.values()]
    observed = observe(host, laws, cells, zones)
    process = wet_rock.wet_process(observed, constants, evidence.references)
    classes, assumed = wet_rock.drift_classes(process, constants), settings.assumptions
    supply = occurrence.methane_prior(assumed, bsr=settings.bsr_mbsf is not None)
    chain = hydrate_chain(host, observed.logs, cells, settings, geotherm, supply)
    ruled_out = within(cells.middle, settings.hydrate_free_mbsf or [])
    if settings.barren or evidence.sulfate is not None:
        zone = evidence.sulfate
        denied = cells.middle < (np.inf if settings.barren or zone is None else zone.base)
        odd = denied & _certain_from_logs(classes, without_hydrate(chain, ruled_out), rng)
        _note_contradiction(cells, odd, settings.barren)
        # Whatever those readings are, they must not bend the baseline.
        classes = [(prior, unread(wet, odd)) for prior, wet in classes]
        ruled_out = ruled_out | denied
        if zone is not None:
            supply = supply.at_odds(zone.methane_odds)
            chain = hydrate_chain(host, observed.logs, cells, settings, geotherm, supply)
    chain = without_hydrate(chain, ruled_out)
    of_cores = pore_water.core_likelihood(evidence.cores, cells.middle.size, assumed.core_scatter)
    paths, others = draw_ensemble(classes, chain, of_cores, assumed.conflict_odds, rng)
    found = _describe(observed, process, cells, host.depth, paths, others, chain)
    if geotherm.base == 0:
        return found
    lean = _lean_zone(found, host, geotherm.base, classes, chain, of_cores)
    return found._replace(lean_zone=lean | {"prior_chance": supply.lean_zone_chance()})


def _certain_from_logs(classes: Classes, chain: Chain, rng: np.random.Generator) -> Mask:
    """The cells where the logs alone give more than lean hydrate, with little doubt."""
    state = fit_classes(classes, chain).draw(MEMBERS // 4, rng).state
    return np.asarray((curve(states(), "level")[state] > _DENIED_LEVEL).mean(axis=0) > _SURE)


def _note_contradiction(cells: DepthCells, odd: Mask, barren: bool) -> None:
    if not odd.any():
        return
    cause = "the hole is declared barren" if barren else "the pore water holds sulfate"
    spans = ", ".join(
        f"{a - CELL / 2:.0f}-{b + CELL / 2:.0f}" for a, b in intervals_of(cells.middle, odd, 10)[:5]
    )
    text = f"The logs read as hydrate at {spans} mbsf, where {cause}. None is counted there."
    note("warning", text, "@.barren" if barren else "@.sulfate", weight="high")


def _lean_zone(
    found: Detection, host: Host, base: float, classes: Classes, chain: Chain, of_cores: Array
) -> dict[str, Any]:
    """The likelihood of a thick lean zone, from the cells that hold no gas or rich hydrate."""
    cells, ruled_out = found.cells, np.isinf(chain.log_weight[:, named("lean")]).all(axis=1)
    occupied = ((found.level > _RICH_LEVEL) | found.gas).mean(axis=0) > 0.5
    read = ~binary_dilation(occupied, iterations=_FLANK_CELLS)
    shapes = lean_zone.lean_shapes(cells.middle, base) * ~ruled_out
    counted = read & ~ruled_out & within(cells.middle, [(lean_zone.UPPER_LIMIT * base, base)])
    likelihood = lean_zone.lean_log_likelihood(classes, chain, of_cores, shapes, read)
    return {
        "saturation": lean_zone.SATURATIONS.round(3).tolist(),
        "log_likelihood": likelihood.round(3).tolist(),
        "pore_column_m": float(CELL * np.nansum(cells.mean(host.density_porosity)[counted])),
    }


def _describe(
    observed: Observed,
    process: Process,
    cells: DepthCells,
    depth: Array,
    paths: Paths,
    of_cores: NDArray[np.intp] | None,
    chain: Chain,
) -> Detection:
    count, state = len(observed.logs), paths.state
    fixed = process.mean.size - 2 * count
    wet = np.einsum("ipd,mid->mip", process.design, paths.terms, optimize=True)
    slow = wet - paths.terms[..., -count:]
    if of_cores is not None:
        by_cores = observed.excess - chain.response[np.arange(cells.middle.size), of_cores]
        wet = np.concatenate([wet, np.where(np.isnan(by_cores), wet.mean(axis=0), by_cores)])
        state = np.concatenate([state, of_cores])
    level = curve(states(), "level")[state]
    present = (level > 0)[..., None]
    departure = (wet - slow.mean(axis=0)) * present
    added = departure.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    errors = ((departure - added) * present).astype(np.float32).transpose(2, 0, 1)
    whole = paths.terms[:, 0, :fixed].mean(axis=0)
    drift = paths.terms[..., fixed:-count].mean(axis=0) * observed.freedom
    baseline = wet_rock.whole_well_design(observed, observed.features) @ whole
    terms = {}
    for at, log in enumerate(observed.logs):
        baseline[:, at] += np.interp(depth, cells.middle, drift[:, at])
        own = whole[1 + at * len(wet_rock.TERMS) :][: len(wet_rock.TERMS)].copy()
        read = np.isfinite(observed.excess[:, at])
        size = observed.scale[at] * observed.cell_features[read, at, 0].mean()
        own[0] += drift[read, at].mean() / size - own[1:] @ observed.centre[at]
        terms[log] = dict(zip(wet_rock.TERMS, own.tolist(), strict=True))
    new_unit = (paths.kind == wet_rock.NEW_UNIT).mean(axis=0)
    nearby = np.convolve(new_unit, np.ones(3))[1:-1]
    peak = (new_unit >= np.r_[new_unit[1:], 0]) & (new_unit > np.r_[0, new_unit[:-1]])
    tops = cells.middle[peak & (nearby > 0.5)] - CELL / 2
    return Detection(
        cells,
        level,
        ~named("below", "gas")[state],
        named("gas")[state],
        dict(zip(observed.logs, baseline.T, strict=True)),
        dict(zip(observed.logs, slow.std(axis=0)[cells.of_sample].T, strict=True)),
        dict(zip(observed.logs, added.T, strict=True)),
        dict(zip(observed.logs, errors, strict=True)),
        terms,
        tops[(tops > depth[0]) & (tops < depth[-1])].tolist(),
        of_cores is not None,
    )
