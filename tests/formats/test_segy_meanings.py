"""Header words that change what a SEG-Y file's samples and positions mean."""

import numpy as np
import pytest
import segyio

from clathra.errors import InputError
from clathra.formats.segy import open_segy, read_section
from clathra.formats.segy_writing import write_section
from clathra.formats.settings import SegyReading
from clathra.project.intake.inspection import inspect_file
from tests.formats.samples import TRACES, segy

REVISION_1 = {3501: 0x0100}
STEPS = np.arange(6)
SHOT, CHANNEL = np.divmod(np.arange(40), 8)
RECORDS = np.random.default_rng(1).normal(size=(40, 50)).astype(np.float32)
SOURCE, OFFSET = 600_000 + 50 * SHOT, 100 + 25 * CHANNEL
SHOTS = {9: SHOT + 11, 13: CHANNEL + 1, 21: 20 + 4 * SHOT - CHANNEL, 29: 1, 37: OFFSET, 109: 2000}
SHOTS |= {73: SOURCE, 77: 4_000_000, 81: SOURCE - OFFSET, 85: 4_000_000}


@pytest.fixture
def opened(saved):
    return lambda content, **reading: open_segy(saved(content, "a.sgy"), SegyReading(**reading))


@pytest.mark.parametrize(
    "header",
    [
        {"words": {29: 25}},
        {"text": "C 1 KIRCHHOFF PSDM, FULL STACK"},
        {"text": "C 1 SAMPLE RATE 2 MS\nC 2 PSTM\nC 3 CONVERTED TO DEPTH"},
        {"text": "C 4 Domain: Depth"},
        {"text": "C 4 SAMPLE INTERVAL (M): 2"},
        {"text": "C 4 DEPTH STEP = 2.0 FT"},
        {"text": "C 4 Z UNIT: METERS"},
        {"text": "C 4 FINAL STACK, 2 M SAMPLES"},
        {"text": "C 1 RECORDED AT 4 MS\nC 2 PRE-STACK DEPTH MIGRATION"},
    ],
)
def test_a_section_in_depth_is_refused_unless_the_user_knows_better(opened, header):
    with pytest.raises(InputError, match="in depth, not in time.*reading.domain"):
        opened(segy(**header))
    assert opened(segy(**header), domain="time").interval_s == 0.002


@pytest.mark.parametrize(
    "text",
    [
        "C 1 SOURCE DEPTH 6 M, CABLE DEPTH: 8 M, WATER DEPTH 2 M\nC 2 SAMPLE INTERVAL 2 MS",
        "C 1 PSDM STACK, STRETCHED BACK TO TIME",
        "C 1 MIGRATION IN DEPTH DOMAIN\nC 2 DEPTH TO TIME CONVERSION",
        "C 1 SPATIAL SAMPLE INTERVAL 12.5 M\nC 2 SAMPLE RATE 2 M SEC",
        "C 1 X AND Y UNITS: METRES. GROUP INTERVAL 2 M",
    ],
)
def test_other_talk_of_depth_does_not_stop_a_time_section(opened, notes, text):
    assert opened(segy(text=text)).interval_s == 0.002
    assert not notes("warning")


def test_a_time_migration_that_mentions_a_depth_migration_is_read_with_a_warning(opened, notes):
    opened(segy(text="C 1 PSTM, WITH VELOCITIES FROM PSDM"))
    assert "not in depth" in notes("warning")


def test_integers_are_weighted_and_floats_only_on_request(opened, notes):
    power = np.array([10, 11, 12, 0, -1, 9])
    stored = np.rint(TRACES * 2.0 ** power[:, None])
    true = stored / 2.0 ** power[:, None]
    assert np.array_equal(opened(segy(stored, 3, words={169: power})).read([4, 1]), true[[4, 1]])
    floats = segy(TRACES, words={169: power})
    assert np.array_equal(opened(floats).read(slice(None)), TRACES)
    assert "weighting factor" in notes("warning")
    assert np.array_equal(opened(floats, trace_weighting=True).read(0)[0], TRACES[0] / 1024)


def test_dead_traces_of_a_stack_are_zero_and_are_written_as_dead(saved, tmp_path):
    live = np.array([0, 1, 1, 0, 1, 1])
    words = {29: [2, 1, 1, 3, 1, 1], 21: (101 + STEPS) * live, 109: 2000 * live}
    words |= {181: (600_000 + 25 * STEPS) * live, 185: 4_000_000 * live}
    section = read_section(saved(segy(words=words), "a.sgy"))
    assert np.array_equal(section, TRACES * live[:, None])
    assert np.array_equal(section["cdp"], 101 + STEPS)
    assert np.array_equal(section["x_m"], 600_000 + 25 * STEPS)
    assert section["twt_s"][0] == 2
    write_section(section, tmp_path / "b.sgy", "")
    with segyio.open(tmp_path / "b.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.attributes(29)[:], 2 - live)


@pytest.mark.parametrize(
    ("dead", "blank"),
    [
        (np.isin(np.arange(40), [0, 7, 8, 20, 39]), SHOTS),
        (CHANNEL == 7, (21, 37, 73, 77, 81, 85)),
        (SHOT == 4, (21, 37, 73, 77, 81, 85, 109)),
    ],
)
def test_dead_traces_of_shots_get_the_headers_that_they_would_have_had(opened, dead, blank):
    whole = opened(segy(RECORDS, words=SHOTS)).headers.drop(columns="trace_code")
    words = SHOTS | {byte: SHOTS[byte] * ~dead for byte in blank} | {29: 1 + dead}
    file = opened(segy(RECORDS, words=words))
    assert np.allclose(file.headers[whole.columns], whole, equal_nan=True, rtol=0)
    assert np.array_equal(file.read(slice(None)), RECORDS * ~dead[:, None])


def test_a_dead_mark_on_every_trace_is_not_believed(opened, notes):
    assert np.array_equal(opened(segy(words={29: 2})).read(slice(None)), TRACES)
    assert "every trace is marked dead" in notes("warning")


def test_of_several_sensors_pressure_is_read(opened, notes):
    codes = np.array([11, 12, 13, 9, 11, 12, 13, 14])[CHANNEL]
    codes[[8, 9]] = 2  # a hydrophone and a geophone
    content = segy(RECORDS, words=SHOTS | {29: codes})
    wanted = RECORDS * (codes != 2)[:, None]
    assert np.array_equal(opened(content).read(slice(None)), wanted[CHANNEL % 4 == 0])
    assert "only the pressure traces" in notes("choice")
    assert np.array_equal(
        opened(content, sensor="vertical").read(slice(None)), wanted[CHANNEL % 4 == 1]
    )
    assert "vertical motion" in notes("warning")


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ({"words": {105: -2000}}, "lag time A"),
        ({"words": {107: 30}}, "lag time B"),
        ({"words": {99: 8}}, "source static"),
        ({"words": {101: 8}}, "group static"),
        ({"words": {103: -12}}, "total static"),
        ({"words": {53: 200}}, "datum"),
        ({"words": {121: 6 * STEPS}}, "instrument gain"),
        ({"words": {35: 2}}, "tests"),
        ({"words": {125: 1, 131: 40}}, "uncorrelated"),
        ({"words": {29: 22}}, "trace code 22"),
        ({"words": {205: 1 + STEPS}, "binary": REVISION_1}, "transduction"),
        ({"words": {203: 1 + STEPS % 2}, "binary": REVISION_1}, "unit of the samples"),
        ({"binary": {3251: 2}}, "binary gain"),
        ({"binary": {3253: 3}}, "automatic gain"),
    ],
)
def test_a_word_that_is_set_and_not_applied_is_named(opened, notes, header, named):
    file = opened(segy(**header))
    assert named in notes("warning")
    assert file.twt_s[0] == 0 and np.array_equal(file.read(slice(None)), TRACES)


def test_a_start_time_stated_twice_is_no_cause_for_doubt(opened, notes):
    assert opened(segy(words={105: -40, 109: 40})).twt_s[0] == 0.04
    assert not notes("warning")


@pytest.mark.parametrize("word", [97 + STEPS, 100, -8 - STEPS, [1, 10, 100, 1, 10, 100]])
def test_free_bytes_of_revision_0_do_not_move_the_time_axis(opened, word):
    assert opened(segy(words={109: 2000, 215: word, 205: STEPS})).twt_s[[0, -1]] == pytest.approx(
        [2, 2.098]
    )


@pytest.mark.parametrize("free", [{181: 1 + STEPS}, {181: 7000 + 12 * STEPS, 185: 55}])
def test_free_bytes_of_revision_0_do_not_move_the_line(saved, free):
    words = {73: 600_000 + 25 * STEPS, 77: 4_000_000, **free}
    assert np.array_equal(read_section(saved(segy(words=words), "a.sgy"))["x_m"], words[73])


@pytest.mark.parametrize(
    ("words", "holds"),
    [
        ({21: 1010, 37: 100 + 50 * np.arange(40)}, "gathers"),
        ({21: 7 + SHOT, 37: OFFSET}, "gathers"),
        ({21: 7 + SHOT, 73: SOURCE + OFFSET // 2, 81: SOURCE - OFFSET // 2}, "gathers"),
        ({73: 600_000, 81: 599_900 - 25 * np.arange(40), 37: 100 + 25 * np.arange(40)}, "shots"),
        (SHOTS | {21: SHOT + 11}, "shots"),
    ],
)
def test_gathers_are_told_from_a_stack_and_from_shots(saved, words, holds):
    path = saved(segy(RECORDS, words=words), "a.sgy")
    assert inspect_file(path)["holds"] == holds
    with pytest.raises(InputError, match=f"not a stack. Set kind: {holds}"):
        read_section(path)


def test_a_stack_may_keep_its_distance_along_the_line_as_an_offset(saved):
    words = {21: 0, 37: 25 * np.arange(40), 181: 600_000 + 25 * np.arange(40), 185: 4_000_000}
    assert read_section(saved(segy(RECORDS, words=words), "a.sgy")).shape == (40, 50)
