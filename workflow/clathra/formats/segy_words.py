"""Header words that change what a sample or its time means: each is used, or else reported."""

import numpy as np

from clathra.errors import note
from clathra.formats.segy_headers import Words
from clathra.formats.segy_layout import Layout
from clathra.formats.settings import SegyReading

_MOST_WEIGHTING = 64  # powers of two; a larger number is something else
_TIMES = "@.reading.delay_ms"
_UNAPPLIED = "and is not applied: times are taken as from the shot, at sea level"
# By word: its name, and what follows from its being set.
_SHIFTS = {
    "lag_a": ("lag time A (bytes 105-106)", _UNAPPLIED),
    "lag_b": ("lag time B (bytes 107-108)", _UNAPPLIED),
    "source_static": ("the source static (bytes 99-100)", _UNAPPLIED),
    "group_static": ("the group static (bytes 101-102)", _UNAPPLIED),
    "total_static": ("the total static (bytes 103-104)", "so time zero may not be sea level"),
    "group_datum": ("the group's datum (bytes 53-56)", "but time zero is taken as sea level"),
    "source_datum": ("the source's datum (bytes 57-60)", "but time zero is taken as sea level"),
}
# These matter only where they differ, since a line's amplitudes are scaled as a whole.
_SCALES = {
    "gain_constant": "the instrument gain (bytes 121-122)",
    "early_gain": "the early gain (bytes 123-124)",
}
_SCALES_SINCE_REVISION_1 = {
    "value_unit": "the unit of the samples (bytes 203-204)",
    "transduction": "the transduction constant (bytes 205-208)",
    "transduction_power": "the transduction constant's power of ten (bytes 209-210)",
}
_NO, _GAIN_NOT_RECOVERED, _TEST_DATA = 1, 2, 2
_DIVERGENCE, _AUTOMATIC_GAIN, _OTHER_GAIN = 2, 3, 4


def trace_gains(words: Words, layout: Layout, reading: SegyReading) -> np.ndarray:
    """What each trace's stored numbers are multiplied by: ``2**-N``, for a weighting factor N.

    The standard defines it for the least bit of an integer. As in Seismic Unix, floats are taken
    to be scaled already.
    """
    power, name = words["weighting"].astype(float), layout.path.name
    if reading.trace_weighting is False or not power.any():
        return np.ones(len(power), np.float32)
    text = f"{name}: the trace weighting factor (bytes 169-170) is {_span(power)}"
    wanted = reading.trace_weighting or "int" in layout.sample_format
    if wanted and np.abs(power).max() <= _MOST_WEIGHTING:
        note("input", f"{text}, and is applied.", "@.reading.trace_weighting")
        return (2**-power).astype(np.float32)
    why = "so large a power of two is none" if wanted else "the samples are floats"
    note("warning", f"{text}, and is not applied, since {why}.", "@.reading.trace_weighting")
    return np.ones(len(power), np.float32)


def note_unused_words(words: Words, live: np.ndarray, layout: Layout, reading: SegyReading) -> None:
    """Warn of the words that are set in live traces, or for the file, and are not applied."""
    name = layout.path.name
    for key, (title, result) in _SHIFTS.items() if reading.delay_ms is None else ():
        values = words[key][live]
        # Some programs state the first sample's time twice: as the delay, and negated as lag A.
        if values.any() and not (key == "lag_a" and (values == -words["delay"][live]).all()):
            note("warning", f"{name}: {title} is {_span(values)}, {result}.", _TIMES)
    for key, title in (_SCALES | (_SCALES_SINCE_REVISION_1 if layout.revision else {})).items():
        values = words[key][live]
        if values.min() != values.max():
            text = f"{name}: {title} is {_span(values)}, and is not applied"
            note("warning", f"{text}, so amplitudes may differ from trace to trace.")
        elif values.any():
            note("input", f"{name}: {title} is {_span(values)} throughout, and is not applied.")
    if tests := np.sum(words["data_use"][live] == _TEST_DATA):
        note(
            "warning", f"{name}: {tests:,} traces are marked as tests (bytes 35-36), and are read."
        )
    raw_sweep = (words["correlated"][live] == _NO) & (words["sweep_length"][live] > 0)
    if raw_sweep.any() or (layout.word("correlated") == _NO and layout.word("sweep_length")):
        note("warning", f"{name}: the source is a sweep, and the traces are marked uncorrelated.")
    if layout.word("gain_recovered") == _GAIN_NOT_RECOVERED:
        text = "binary gain is not recovered (bytes 3251-3252), so amplitudes may not be true"
        note("warning", f"{name}: {text}.", "@.true_amplitude")
    recovery, text = layout.word("amplitude_recovery"), f"{name}: by bytes 3253-3254,"
    if recovery == _DIVERGENCE and np.ptp(words["offset"]):  # as it should be, in a stack
        note("warning", f"{text} divergence is corrected already.", "@.processing.divergence")
    elif recovery == _AUTOMATIC_GAIN:
        note("warning", f"{text} the traces have had automatic gain.", "@.true_amplitude")
    elif recovery == _OTHER_GAIN:
        note("input", f"{text} amplitudes are recovered by a method that is not named.")


def note_polarities(layouts: list[Layout]) -> None:
    """The seafloor gives a line's polarity, so the headers matter only if its files disagree."""
    stated = {each.word("polarity"): each.path.name for each in layouts}
    if {1, 2} <= stated.keys():
        text = f"{stated[1]} and {stated[2]} state opposite polarities (bytes 3257-3258)"
        note("warning", f"{text}, and neither is reversed.", "@.segy", weight="high")
    elif named := stated.get(1) or stated.get(2):
        note("input", f"{named}: polarity is found from the seafloor, not from bytes 3257-3258.")


def _span(values: np.ndarray) -> str:
    low, high = values.min(), values.max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"
