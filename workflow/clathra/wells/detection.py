"""Where there is hydrate, and what the logs would read without it (their baselines)."""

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
from clathra.wells.blocked_logs import BlockedLogs, DepthCells, block_logs, cells_of
from clathra.wells.ensemble import Classes, draw_ensemble, fit_classes, without_readings
from clathra.wells.fabric import MEMBERS
from clathra.wells.host import Host
from clathra.wells.hydrate_chain import hydrate_chain, without_hydrate
from clathra.wells.occurrence import states, states_named
from clathra.wells.profiles import Mask, curve, intervals_of, within
from clathra.wells.regression import CELL
from clathra.wells.settings import WellSettings
from clathra.wells.switching import Chain, Paths, Process
from clathra.wells.thermal import Geotherm
from clathra.wells.wet_rock import Terms

_RICH_LEVEL = 0.13  # a saturation of 0.12, above which hydrate is not lean
_CONFLICT_LEVEL, _CONFLICT_CHANCE = 0.1, 0.9  # from these, logs contradict other evidence
_FLANK_CELLS = 2  # cells this near rich hydrate or gas are not used to look for a lean zone


class NonLogEvidence(NamedTuple):
    """The evidence on hydrate other than the logs: cores, sulfate and barren reference holes."""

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
    with_hydrate: dict[str, Array]  # a cell's correction to the baseline, if it holds hydrate
    baseline_errors: dict[str, Array]  # each member's departure from the corrected baseline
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
    evidence: NonLogEvidence,
    rng: np.random.Generator,
) -> Detection:
    """Weigh hydrate against lithology, cell by cell, and draw the members."""
    cells, constants = cells_of(host.depth), wet_rock.fitted_constants()
    zones = [(zone.top_mbsf, zone.base_mbsf) for zone in settings.zones.values()]
    blocked = block_logs(host, laws, cells, zones)
    process = wet_rock.wet_process(blocked, constants, evidence.references)
    classes, assumed = wet_rock.drift_classes(process, constants), settings.assumptions
    methane = occurrence.methane_prior(assumed, bsr=settings.bsr_mbsf is not None)
    chain = hydrate_chain(host, blocked.logs, cells, settings, geotherm, methane)
    ruled_out = within(cells.middle, settings.hydrate_free_mbsf or [])
    if settings.barren or evidence.sulfate is not None:
        zone = evidence.sulfate
        known_barren = cells.middle < (np.inf if settings.barren or zone is None else zone.base)
        conflicting = known_barren & _certain_from_logs(
            classes, without_hydrate(chain, ruled_out), rng
        )
        _note_contradiction(cells, conflicting, settings.barren)
        # Those readings are not of usual wet rock either, so they must not affect the baseline.
        classes = [(prior, without_readings(wet, conflicting)) for prior, wet in classes]
        ruled_out = ruled_out | known_barren
        if zone is not None:
            methane = methane.with_odds_factor(zone.methane_odds)
            chain = hydrate_chain(host, blocked.logs, cells, settings, geotherm, methane)
    chain = without_hydrate(chain, ruled_out)
    core_log_likelihood = pore_water.core_likelihood(
        evidence.cores, cells.middle.size, assumed.core_scatter
    )
    paths, others = draw_ensemble(classes, chain, core_log_likelihood, assumed.conflict_odds, rng)
    found = _summarise_paths(blocked, process, cells, host.depth, paths, others, chain)
    if geotherm.base == 0:
        return found
    lean = _lean_zone(found, host, geotherm.base, classes, chain, core_log_likelihood)
    return found._replace(lean_zone=lean | {"prior_chance": methane.lean_zone_chance()})


def _certain_from_logs(classes: Classes, chain: Chain, rng: np.random.Generator) -> Mask:
    """The cells where the logs alone are almost certain of more than lean hydrate."""
    state = fit_classes(classes, chain).draw(MEMBERS // 4, rng).state
    return np.asarray(
        (curve(states(), "level")[state] > _CONFLICT_LEVEL).mean(axis=0) > _CONFLICT_CHANCE
    )


def _note_contradiction(cells: DepthCells, conflicting: Mask, barren: bool) -> None:
    if not conflicting.any():
        return
    cause = "the hole is declared barren" if barren else "the pore water holds sulfate"
    spans = ", ".join(
        f"{a - CELL / 2:.0f}-{b + CELL / 2:.0f}"
        for a, b in intervals_of(cells.middle, conflicting, 10)[:5]
    )
    text = f"The logs read as hydrate at {spans} mbsf, where {cause}. None is counted there."
    note("warning", text, "@.barren" if barren else "@.sulfate", weight="high")


def _lean_zone(
    found: Detection,
    host: Host,
    base: float,
    classes: Classes,
    chain: Chain,
    core_log_likelihood: Array,
) -> dict[str, Any]:
    """The likelihood of a thick lean zone, from the cells that hold no gas or rich hydrate."""
    cells, ruled_out = found.cells, np.isinf(chain.log_weight[:, states_named("lean")]).all(axis=1)
    occupied = ((found.level > _RICH_LEVEL) | found.gas).mean(axis=0) > 0.5
    read = ~binary_dilation(occupied, iterations=_FLANK_CELLS)
    shapes = lean_zone.lean_shapes(cells.middle, base) * ~ruled_out
    counted = read & ~ruled_out & within(cells.middle, [(lean_zone.UPPER_LIMIT * base, base)])
    likelihood = lean_zone.lean_log_likelihood(classes, chain, core_log_likelihood, shapes, read)
    return {
        "saturation": lean_zone.SATURATIONS.round(3).tolist(),
        "log_likelihood": likelihood.round(3).tolist(),
        "pore_column_m": float(CELL * np.nansum(cells.mean(host.density_porosity)[counted])),
    }


def _summarise_paths(
    blocked: BlockedLogs,
    process: Process,
    cells: DepthCells,
    depth: Array,
    paths: Paths,
    core_states: NDArray[np.intp] | None,
    chain: Chain,
) -> Detection:
    count, state = len(blocked.logs), paths.state
    fixed = process.mean.size - 2 * count
    wet = np.einsum("ipd,mid->mip", process.design, paths.terms, optimize=True)
    smooth = wet - paths.terms[..., -count:]
    if core_states is not None:
        by_cores = blocked.excess - chain.response[np.arange(cells.middle.size), core_states]
        wet = np.concatenate([wet, np.where(np.isnan(by_cores), wet.mean(axis=0), by_cores)])
        state = np.concatenate([state, core_states])
    level = curve(states(), "level")[state]
    present = (level > 0)[..., None]
    departure = (wet - smooth.mean(axis=0)) * present
    added = departure.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    errors = ((departure - added) * present).astype(np.float32).transpose(2, 0, 1)
    whole_well = paths.terms[:, 0, :fixed].mean(axis=0)
    drift = paths.terms[..., fixed:-count].mean(axis=0) * blocked.adjustability
    baseline = wet_rock.whole_well_design(blocked, blocked.features) @ whole_well
    terms = {}
    for at, log in enumerate(blocked.logs):
        baseline[:, at] += np.interp(depth, cells.middle, drift[:, at])
        own = whole_well[1 + at * len(wet_rock.TERMS) :][: len(wet_rock.TERMS)].copy()
        read = np.isfinite(blocked.excess[:, at])
        size = blocked.scale[at] * blocked.cell_features[read, at, 0].mean()
        own[0] += drift[read, at].mean() / size - own[1:] @ blocked.centre[at]
        terms[log] = dict(zip(wet_rock.TERMS, own.tolist(), strict=True))
    new_unit = (paths.kind == wet_rock.NEW_UNIT).mean(axis=0)
    nearby = np.convolve(new_unit, np.ones(3))[1:-1]
    peak = (new_unit >= np.r_[new_unit[1:], 0]) & (new_unit > np.r_[0, new_unit[:-1]])
    tops = cells.middle[peak & (nearby > 0.5)] - CELL / 2
    return Detection(
        cells,
        level,
        ~states_named("below base", "gas")[state],
        states_named("gas")[state],
        dict(zip(blocked.logs, baseline.T, strict=True)),
        dict(zip(blocked.logs, smooth.std(axis=0)[cells.of_sample].T, strict=True)),
        dict(zip(blocked.logs, added.T, strict=True)),
        dict(zip(blocked.logs, errors, strict=True)),
        terms,
        tops[(tops > depth[0]) & (tops < depth[-1])].tolist(),
        core_states is not None,
    )
