"""Whether a SEG-Y file's samples are in time. Nothing else tells 5 m from 5 ms."""

import re

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.segy_layout import Layout
from clathra.formats.settings import SegyReading

_DEPTH_CODE, _SU_DEPTH_CODES = 25, (30, 130)
_SETTING = "@.reading.domain"
_IS = r"[ .:=_-]*(?:is |are |in )*"
_DATA = r"(?:stack|section|volume|cube|image|data|line|gathers|output|samples|migration|psdm)"
_AXIS = r"\b(?:domain|data type|(?:z|vertical|sample)[ _-]?(?:axis|units?|scale|domain))"
_LENGTH, _TIME = r"(?:m|metres?|meters?|ft|feet)\b(?![ /]*s(?:ec)?\b)", r"(?:ms|msec|millis)"
_STEP = (
    r"(?:sampl\w*[ _](?:interval|rate|int\w*|incr\w*|step|spacing)|sampling|\bd[zt]|\bz[ _]step)"
)
_BROUGHT = r"(?:convert|stretch|scal|transform)\w* (?:back )?(?:from \w+ )?(?:in)?to"
_IN_DEPTH = (
    rf"{_AXIS}{_IS}\(?(?:depth|tvd|{_LENGTH})|{_DATA}{_IS}(?:in |\()depth|depth[ -]domain"
    rf"|{_BROUGHT} depth|time[ -]to[ -]depth conver|depth[ -](?:converted|stack|section|cube)"
    rf"|samples (?:are )?in {_LENGTH}"
)
_IN_TIME = (
    rf"{_AXIS}{_IS}\(?(?:time|twt|two.way|{_TIME})|{_DATA}{_IS}(?:in |\()(?:time|twt|two.way)"
    rf"|{_BROUGHT} (?:time|twt|two.way)|depth[ -]to[ -]time|time[ -](?:converted|stretched)"
)
# A depth migration is delivered in depth or in time, and may only have given the velocities.
_DEPTH_PROCESS = (
    r"\b\w{0,3}psdm\b|\b(?:pre|post?)sdm\b|depth[ -](?:migrat|imag)\w*|(?:kirchhoff|beam|rtm) depth"
    r"|\btvd(?:ss)?\b|(?<![a-z] )depth range"
)
_TIME_PROCESS = r"\b\w{0,3}pstm\b|\bprestm\b|time[ -]migrat|\btwt\b|two.way"


def check_time_domain(
    codes: np.ndarray, interval_s: float, layout: Layout, reading: SegyReading
) -> None:
    """Refuse a file whose trace codes or text header say that it is in depth."""
    if reading.domain == "time" or layout.is_own:
        return
    coded = np.isin(codes, (_DEPTH_CODE, *(_SU_DEPTH_CODES if layout.is_su else ())))
    if coded.any():
        raise _in_depth(f"its traces have the code {codes[coded][0]} in bytes 29-30", layout)
    text = re.sub(r"[^\S\n]+", " ", layout.text.lower())
    depth = [*re.finditer(_IN_DEPTH, text), *_steps(text, _LENGTH, interval_s)]
    time = list(re.finditer(_IN_TIME, text))
    process = re.search(_DEPTH_PROCESS, text)
    # A header lists the steps of processing in order, so the last word on the matter holds.
    last = max([*depth, *time], key=lambda match: match.end(), default=None)
    if last in depth:
        raise _in_depth(f'its text header says "{last[0].upper()}"', layout)
    if process and not time:
        said = f'its text header says "{process[0].upper()}"'
        if not (re.search(_TIME_PROCESS, text) or _steps(text, _TIME, interval_s)):
            raise _in_depth(f"{said}, and nothing of time", layout)
        doubt = f"{layout.path.name} is read as time, but {said}. Check that it is not in depth."
        note("warning", doubt, _SETTING, weight="high")


def _steps(text: str, unit: str, interval_s: float) -> list[re.Match[str]]:
    """The statements of this file's own sample interval in some unit."""
    number = r"(\d+(?:\.\d+)?)"
    pattern = rf"(?:{_STEP}|depth \w+){_IS}(?:{number} ?{unit}|\(?{unit}\w*\)?{_IS}{number})"
    pattern += rf"|{number} ?{unit}\w* sampl"
    sizes = (interval_s * 1e3, interval_s * 1e6)
    stated = [m for m in re.finditer(pattern, text) if not re.match("depth (?!st|in|sa)", m[0])]
    return [m for m in stated if np.isclose(float(m[1] or m[2] or m[3]), sizes).any()]


def _in_depth(evidence: str, layout: Layout) -> InputError:
    return InputError(
        f"This file is in depth, not in time: {evidence}",
        f"Give the section in two-way time; or, if it is so already, set {_SETTING}: time.",
        layout.path,
    )
