"""Modules that have moved. Importing an old name gives the very module that has the new one."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "clathra.project.closing": "clathra.project.running.closing",
    "clathra.project.column_inputs": "clathra.project.steps.column_inputs",
    "clathra.project.comparison_inputs": "clathra.project.steps.comparison_inputs",
    "clathra.project.drafting": "clathra.project.intake.drafting",
    "clathra.project.full_disk": "clathra.project.running.full_disk",
    "clathra.project.grouping": "clathra.project.running.grouping",
    "clathra.project.inspection": "clathra.project.intake.inspection",
    "clathra.project.inversion_inputs": "clathra.project.steps.inversion_inputs",
    "clathra.project.meanings": "clathra.project.checks.meanings",
    "clathra.project.modelling_inputs": "clathra.project.steps.modelling_inputs",
    "clathra.project.notes": "clathra.project.running.notes",
    "clathra.project.positions": "clathra.project.checks.positions",
    "clathra.project.progress": "clathra.project.running.progress",
    "clathra.project.reruns": "clathra.project.running.reruns",
    "clathra.project.resources": "clathra.project.running.resources",
    "clathra.project.respelling": "clathra.project.checks.respelling",
    "clathra.project.resuming": "clathra.project.running.resuming",
    "clathra.project.sections": "clathra.project.steps.sections",
    "clathra.project.snakemake_internals": "clathra.project.running.snakemake_internals",
    "clathra.project.startup": "clathra.project.running.startup",
    "clathra.project.survey_files": "clathra.project.intake.survey_files",
    "clathra.project.validation": "clathra.project.checks.validation",
    "clathra.seismic.gaps": "clathra.earth.gaps",
    "clathra.seismic.inversion.alignment": "clathra.seismic.ties.alignment",
    "clathra.seismic.inversion.amplitude": "clathra.seismic.ties.amplitude",
    "clathra.seismic.inversion.convolution": "clathra.earth.wavelet",
    "clathra.seismic.inversion.gain": "clathra.seismic.ties.gain",
    "clathra.seismic.inversion.line": "clathra.earth.line",
    "clathra.seismic.inversion.tie": "clathra.seismic.ties.tie",
    "clathra.seismic.inversion.tie_settings": "clathra.seismic.ties.settings",
    "clathra.seismic.inversion.wells": "clathra.seismic.ties.wells",
    "clathra.seismic.processing.dips": "clathra.seismic.migration.dips",
    "clathra.seismic.processing.dix": "clathra.seismic.velocities.dix",
    "clathra.seismic.processing.kirchhoff": "clathra.seismic.migration.kirchhoff",
    "clathra.seismic.processing.migration": "clathra.seismic.migration.poststack",
    "clathra.seismic.processing.prestack_migration": "clathra.seismic.migration.prestack",
    "clathra.seismic.processing.ray_paths": "clathra.seismic.velocities.ray_paths",
    "clathra.seismic.processing.semblance": "clathra.seismic.velocities.semblance",
    "clathra.seismic.processing.velocity_analysis": "clathra.seismic.velocities.velocity_analysis",
    "clathra.seismic.processing.velocity_field": "clathra.seismic.velocities.velocity_field",
    "clathra.seismic.processing.velocity_fit": "clathra.seismic.velocities.velocity_fit",
    "clathra.seismic.processing.velocity_model": "clathra.seismic.velocities.velocity_model",
    "clathra.seismic.sections": "clathra.earth.sections",
    "clathra.seismic.tiles": "clathra.earth.tiles",
}


class Redirect:
    """A finder and loader for ``sys.meta_path``."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """Python's own empty module will do, since it is replaced."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
