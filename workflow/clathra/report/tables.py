"""A table as a reader wants it: headings in words with units, and no more digits than matter."""

import math
import re
from numbers import Integral, Real
from typing import Any

import pandas as pd

from clathra.report.amounts import decimals_for_three, three_figures

# Endings of column names, each before any shorter one that it ends in.
_UNITS = {
    "m3_per_km2": "m³ per km²",
    "c_per_km": "°C/km",
    "kg_m2_s": "kg/m²/s",
    "kg_m3": "kg/m³",
    "g_cm3": "g/cm³",
    "ohm_m": "ohm m",
    "m_s": "m/s",
    "km2": "km²",
    "m2": "m²",
    "m3": "m³",
    "mpa": "MPa",
    "gpa": "GPa",
    "hz": "Hz",
    "deg": "°",
    "c": "°C",
    "percent": "%",
    **{unit: unit for unit in ("mbsf", "km", "mm", "m", "ms", "s", "psu", "tcf")},
}
# Names that word-by-word spelling would leave a riddle.
_PHRASES = {
    "x": "easting",
    "y": "northing",
    "p90": "P90 (low)",
    "p10": "P10 (high)",
    "stability_base": "base of stability",
    "from": "from, along the line",
    "column_if_full": "column if it holds hydrate",
    "log_column": "logged column",
    "log_shared_sd": "shared error of the logs, 1 SD",
    "difference_sd": "error of the difference, 1 SD",
    "column_sd": "error of the column, 1 SD",
    "variance_share": "share of the variance, alone",
    "total_variance_share": "share of the variance, with interactions",
    "p50_over_base": "P50 over that of the base case",
}
_WORDS = {
    "sd": "standard deviation",
    "twt": "two-way time",
    "sh": "hydrate saturation",
    "sg": "gas saturation",
    "mistie": "mis-tie",
    "vp": "Vp",
    "vs": "Vs",
    **{word: word.upper() for word in ("bsr", "cdp", "rms", "avo", "nmr", "p90", "p50", "p10")},
}
_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_FIGURE = re.compile(r"[-+]?\d[\d,.]*(e[-+]\d+)?( (m|b|tr)illion)?( \([\d,.]+\))?( ?%)?")
_MOST_DECIMALS = 4
_NAMING_COLUMNS = ("factor", "quantity", "assumption")  # their cells are names like a column's


def heading(name: str) -> str:
    """Words for a column's name: ``bsr_mistie_ms`` gives "BSR mis-tie (ms)".

    A name with a space or a capital is in words already, and stays as it is.
    """
    if not _NAME.fullmatch(name):
        return name
    stem, unit = _split_unit(name)
    words = _PHRASES.get(stem) or " ".join(_WORDS.get(word, word) for word in stem.split("_"))
    return words[0].upper() + words[1:] + (f" ({unit})" if unit else "")


def _split_unit(name: str) -> tuple[str, str]:
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    return (name.removesuffix(f"_{ending}"), _UNITS[ending]) if ending else (name, "")


def is_figure(cell: object) -> bool:
    """Whether a cell reads as a number, and so is set to the right."""
    return _FIGURE.fullmatch(str(cell)) is not None


def worded_rows(table: pd.DataFrame) -> list[list[str]]:
    """The cells as text, row by row."""
    columns = [_worded(str(name), column) for name, column in table.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def _worded(name: str, column: pd.Series) -> list[str]:
    """Numbers of one unit or of like size share their decimals; others stand alone."""
    numbers = [float(cell) for cell in column if _is_measured(cell)]
    largest = max(map(abs, numbers), default=0.0)
    has_unit = bool(_split_unit(name)[1] or re.search(r"\((?!low|high)[^()]+\)$", name))
    alike = 0.001 <= largest <= 1 or all(0.1 <= abs(number) < 10 for number in numbers)
    decimals = None
    if name in ("x_m", "y_m"):
        decimals = 0
    elif alike or (has_unit and largest < _SCALES[-1][0]):
        decimals = _shared_decimals(numbers, largest)

    def text(cell: Any) -> str:
        if pd.isna(cell):
            return ""
        if pd.api.types.is_bool(cell):
            return "yes" if cell else "no"
        if _is_measured(cell):
            return _alone(cell) if decimals is None else f"{cell:z,.{decimals}f}"
        return heading(str(cell)) if name in _NAMING_COLUMNS else str(cell)

    return [text(cell) for cell in column]


def _is_measured(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, Integral) and math.isfinite(cell)


def _shared_decimals(numbers: list[float], largest: float) -> int:
    """Three figures of the largest number, or fewer if all were rounded to fewer."""
    most = min(decimals_for_three(largest), _MOST_DECIMALS)
    if 0.1 <= largest <= 1:  # a fraction; for a very good fit, the last digit is what tells
        most = 4 if min(numbers) > 0.99 else 3
    exact = (n for n in range(most) if all(round(x, n) == round(x, most) for x in numbers))
    return next(exact, most)


def _alone(value: float) -> str:
    for size, word in _SCALES:
        if abs(value) >= size:
            return f"{_alone(value / size)} {word}"
    return f"{value:z,.0f}" if value == round(value) else three_figures(value)
