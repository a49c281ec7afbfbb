"""A cube's viewer: one page with its maps, and with pictures of its inlines and crosslines."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.colors import Colormap, to_hex
from PIL import Image

from clathra.earth.cube import AXES, to_map
from clathra.physics.constants import Array
from clathra.report import style
from clathra.report.cubes.chapter import colour_scale
from clathra.report.cubes.sections import CubeResults
from clathra.report.review.marks import listed
from clathra.report.sections import symmetric_limits, zone_times

_PAGE = Path(__file__).parent / "page"
_MOST_LINES, _MOST_TRACES, _MOST_SAMPLES = 120, 600, 700  # of each direction, and of a picture
_MOST_CELLS = 1000  # along a side of a map
_MOST_SH = 0.5  # the top of the colour scale
_FAINT_SH = 0.1  # less is ever more transparent


def write_viewer(path: str | Path, cube: CubeResults) -> None:
    """Write the page, a line at a time. Of a large cube it holds only some of the lines."""
    maps = cube.maps
    about = {
        "name": cube.name,
        "numbers": [maps[name].to_numpy().tolist() for name in AXES],
        "to_map": to_map(maps).tolist(),
        "layers": [_layer(title, *layer) for title, layer in cube.layers().items()],
        "wells": cube.well_places,
        "sh": {"colours": _stops(style.AMOUNT), "high": _MOST_SH},
    }
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.from_string((_PAGE / "cube.html").read_text("utf-8")).stream(
        cube=about,
        lines=_lines(cube),
        is_thinned=max(cube.stack.shape) > _MOST_LINES,
        script=(_PAGE / "cube.js").read_text("utf-8"),
    ).dump(str(path), "utf-8")


def _layer(title: str, layer: Any, unit: str) -> dict[str, Any]:
    values = layer.to_numpy()
    colours, low, high = colour_scale(title, values)
    values = values[tuple(slice(None, None, -(-size // _MOST_CELLS)) for size in values.shape)]
    picture = _coloured((values.T - low) / (high - low), colours, np.ones(255))
    scale = {"low": low, "high": high, "unit": unit, "colours": _stops(colours)}
    return {"title": title, "picture": picture} | scale


def _lines(cube: CubeResults) -> Iterator[dict[str, Any]]:
    live, clip = np.isfinite(cube.maps["live"].to_numpy()), 0.0
    opacity = 0.7 * np.minimum(np.linspace(0, _MOST_SH, 255) / _FAINT_SH, 1)
    for axis in (0, 1):
        used = np.flatnonzero(live.any(axis=1 - axis))
        shown = {*used[:: -(-len(used) // _MOST_LINES)].tolist(), int(used[-1])}
        every = -(-live.shape[1 - axis] // _MOST_TRACES)
        for line in sorted(shown | {place[axis] for place in cube.well_places.values()}):
            horizons = cube.horizons(axis, line)[::every]
            sections = cube.sections(axis, line, every)
            zone = [each.sel(twt_s=slice(*zone_times(horizons) or (None,))) for each in sections]
            stack, sh = zone if zone[0].sizes["twt_s"] > 1 else sections
            step = -(-stack.sizes["twt_s"] // _MOST_SAMPLES)
            stack, sh = stack[:, ::step], sh[:, ::step]
            clip = clip or _clip(cube)
            grey = np.nan_to_num(127.5 + 127.5 * stack.to_numpy().T / clip, nan=255).clip(0, 255)
            yield {
                "axis": axis,
                "line": line,
                "every": every,
                "twt_s": stack["twt_s"].to_numpy()[[0, -1]].tolist(),
                "stack": _address(Image.fromarray(grey.astype(np.uint8)), "jpeg", quality=82),
                "sh": _coloured(sh.to_numpy().T / _MOST_SH, style.AMOUNT, opacity),
                "column_m": listed(cube.along("hydrate_column_m", axis, line)[::every], 1),
                **{name: listed(horizons[name], 4) for name in horizons.columns[1:]},
            }


def _clip(cube: CubeResults) -> float:
    """One grey scale for all lines, from the fullest inline."""
    line = int(cube.maps["live"].count("crossline").to_numpy().argmax())
    return symmetric_limits(cube.sections(0, line)[0].to_numpy())[1]


def _stops(colours: Colormap) -> list[str]:
    return [to_hex(colours(share)) for share in np.linspace(0, 1, 9)]


def _coloured(shares: Array, colours: Colormap, opacity: Array) -> str:
    """Values from 0 to 1 as a picture with a palette. NaN is clear."""
    image = Image.fromarray(np.nan_to_num(254 * shares.clip(0, 1) + 0.5, nan=255).astype(np.uint8))
    image.putpalette(colours(np.linspace(0, 1, 256), bytes=True)[:, :3].tobytes())
    return _address(image, "png", transparency=np.append(255 * opacity, 0).astype("u1").tobytes())


def _address(image: Image.Image, kind: str, **options: Any) -> str:
    packed = io.BytesIO()
    image.save(packed, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(packed.getvalue()).decode()}"
