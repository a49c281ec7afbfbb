"""The files of the modelling stage."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from clathra.modelling.settings import ModelSettings
from clathra.project.entries.models import ModelEntry
from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards

_OF_ORIGIN = {
    "well": ("logs.csv", "saturation.csv", "rock.csv", "summary.json"),
    "line": ("impedance.sgy", "saturation.sgy", "rock.csv", "horizons.csv"),
}
_PYTHON_MB = 700
_CELL_STEPS_A_MINUTE = 5e9  # on one slow core


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [f"results/lines/{line}/comparison.csv" for line in project.config.lines] + [
        f"results/models/{name}/{file}"
        for name, model in project.config.models.items()
        for file in (*(f"{survey}.sgy" for survey in model.surveys.names()), *_avo(model))
    ]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [
        *(f"results/report/lines/{line}/comparison" for line in project.config.lines),
        *(f"results/report/models/{name}" for name in project.config.models),
    ]


def comparison_settings(project: Project) -> Callable[[Wildcards], dict[str, Any]]:
    """A rule's param: the ``comparison`` settings that bear on the job's line."""
    given = project.config.comparison
    return lambda wildcards: {
        "cdps": given.cmps.get(wildcards.line.partition("@")[0]),
        "width_m": given.width_m,
    }


def settings(project: Project) -> Callable[[Wildcards], Any]:
    """A rule's param: the settings of the job's model."""
    return project.settings("models.{model}", ModelSettings)


def origin(project: Project, kind: str) -> Files:
    """A rule's input: the results of the ``well`` or the ``line`` that a model is built from."""

    def files(wildcards: Wildcards) -> list[str]:
        name = getattr(project.config.models[wildcards.model], kind)
        return [f"results/{kind}s/{name}/{file}" for file in _OF_ORIGIN[kind]] if name else []

    return files


def extracted_wavelet(project: Project) -> Files:
    """A rule's input: the wavelet that a model takes from a line, if it does."""

    def files(wildcards: Wildcards) -> list[str]:
        model = project.config.models[wildcards.model]
        line = model.wavelet_line or model.line
        return [f"results/lines/{line}/wavelet.csv"] if model.wavelet == "extracted" else []

    return files


def shots(project: Project) -> Files:
    """A rule's input: the records of a model's shots, in order."""

    def files(wildcards: Wildcards) -> list[str]:
        count = len(project.config.models[wildcards.model].source.x_m or [0])
        return [f"results/models/{wildcards.model}/shots/{n}.nc" for n in range(1, count + 1)]

    return files


def if_measured(project: Project, pattern: str) -> Files:
    """A rule's input: a file, with ``{model}`` in its path, that comes with a model's avo.csv."""
    return lambda wildcards: [
        pattern.format(model=wildcards.model) for _ in _avo(project.config.models[wildcards.model])
    ]


def shot_memory(wildcards: Wildcards, input: Any, attempt: int) -> int:
    """A shot's ``mem_mb``, from the size that ``build_model`` found."""
    return math.ceil((_PYTHON_MB + 1.2 * _size(input)["memory_mb"]) * 2 ** (attempt - 1))


def shot_runtime(wildcards: Wildcards, input: Any, attempt: int) -> int:
    """A shot's ``runtime`` in minutes."""
    size = _size(input)
    work = size["rows"] * size["columns"] * size["steps"]
    return math.ceil((5 + work / _CELL_STEPS_A_MINUTE) * 2 ** (attempt - 1))


def _size(input: Any) -> dict[str, float]:
    """A model's summary.json, which a dry run does not have yet."""
    file = Path(input.summary)
    unknown = dict.fromkeys(("memory_mb", "rows", "columns", "steps"), 0.0)
    return json.loads(file.read_text("utf-8")) if file.exists() else unknown


def _avo(model: ModelEntry) -> list[str]:
    """AVO is measured from a streamer over flat layers."""
    return ["avo.csv"] if model.surveys.streamer and model.line is None else []
