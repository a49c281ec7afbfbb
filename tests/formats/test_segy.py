import numpy as np
import pytest
import segyio

from clathra.errors import InputError
from clathra.formats import segy_headers
from clathra.formats.segy import open_segy, read_section
from clathra.formats.settings import SegyReading
from tests.formats.samples import TRACES, segy

STEPS = np.arange(6)


@pytest.fixture
def opened(saved):
    def open_bytes(content, name="line.sgy", crs=None, **reading):
        return open_segy(saved(content, name), SegyReading(**reading), crs)

    return open_bytes


def everything(file):
    return file.read(slice(None))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 16])
def test_every_sample_format_gives_the_numbers_stored(opened, code, order):
    whole = np.rint(TRACES * 30)
    whole = np.abs(whole) if code >= 10 else whole
    assert np.array_equal(everything(opened(segy(whole, code, order))), whole)


def test_ibm_floats_match_segyio_over_sixty_decades(saved):
    path = saved(segy(TRACES * 10.0 ** np.linspace(-30, 30, 50), 1), "ibm.sgy")
    with segyio.open(path, ignore_geometry=True) as peer:
        assert np.array_equal(everything(open_segy(path)), peer.trace.raw[:])


@pytest.mark.parametrize("cached", [True, False])
def test_headers_are_the_same_from_the_page_cache_and_from_disk(saved, monkeypatch, cached):
    monkeypatch.setattr(segy_headers, "_in_memory", lambda handle, position: cached)
    monkeypatch.setattr(segy_headers, "_BLOCK_HEADERS", 600)
    offsets = np.random.default_rng(0).integers(50, 3000, 700)
    path = saved(segy(np.ones((700, 1100)), words={37: offsets}), "long.sgy")
    assert np.array_equal(open_segy(path).headers["offset_m"], offsets)


def test_unnormalised_ibm_words_keep_their_value(opened):
    content = segy(np.zeros((1, 3)), 1)[:-12] + bytes.fromhex("C276A000 C3076A00 44000100")
    assert everything(opened(content)).tolist() == [[-118.625, -118.625, 1.0]]


@pytest.mark.parametrize(("stored", "stated", "name"), [(5, 1, "ieee32"), (1, 5, "ibm32")])
def test_floats_under_the_other_format_code_are_caught(opened, stored, stated, name):
    content = segy(code=stored, binary={3225: stated})
    with pytest.raises(InputError, match=f"reading.sample_format: {name}"):
        opened(content)
    assert np.allclose(everything(opened(content, sample_format=name)), TRACES, atol=1e-5)


@pytest.mark.parametrize(
    ("binary", "trace", "interval"),
    [(0, 500, 0.0005), (500, 0, 0.0005), (-2, 4000, 0.004), (40000, 40000, 0.04)],
)
def test_the_one_usable_interval_is_taken(opened, binary, trace, interval):
    file = opened(segy(binary={3217: binary}, words={117: trace}))
    assert np.allclose(np.diff(file.twt_s), interval)


@pytest.mark.parametrize(("binary", "trace"), [(0, 0), (2000, 4000), (2000, [2000, 1000] * 3)])
def test_a_doubtful_interval_is_asked_for(opened, binary, trace):
    content = segy(binary={3217: binary}, words={117: trace})
    with pytest.raises(InputError, match="reading.sample_interval_ms"):
        opened(content)
    assert opened(content, sample_interval_ms=1).twt_s[-1] == pytest.approx(0.049)


@pytest.mark.parametrize("wrong", [{"binary": {3221: 1500}}, {"words": {115: 1500}}])
def test_the_sample_count_that_fits_the_size_wins(opened, notes, wrong):
    assert np.array_equal(everything(opened(segy(**wrong))), TRACES)
    assert "1500 samples" in notes("warning")


def test_a_wrong_count_that_happens_to_fit_the_size_does_not_win(opened):
    assert np.array_equal(everything(opened(segy(binary={3221: 160}))), TRACES)


def test_a_file_cut_short_is_named_so_and_can_be_salvaged(opened):
    with pytest.raises(InputError, match="Trace 6 is cut short.*drop_incomplete_trace"):
        opened(segy()[:-30])
    assert np.array_equal(everything(opened(segy()[:-30], drop_incomplete_trace=True)), TRACES[:5])


def test_traces_of_differing_length_are_refused(opened):
    content = segy(TRACES[:2]) + segy(np.tile(TRACES[2:, :40], 2))[3600:]
    with pytest.raises(InputError, match="differ in length"):
        opened(content)


@pytest.mark.parametrize("count", [2, -1])
def test_extended_text_headers_are_stepped_over(opened, count):
    text = b"first".ljust(3200) + b"((SEG: EndText))".ljust(3200)
    assert np.array_equal(everything(opened(segy(binary={3505: count}, after_binary=text))), TRACES)


def test_garbage_for_a_count_of_text_headers_in_an_old_file_is_ignored(opened):
    assert np.array_equal(everything(opened(segy(binary={3505: 77}))), TRACES)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("samples", [50, 257])
@pytest.mark.parametrize("name", ["line.su", "line.dat"])
def test_seismic_unix_is_read_in_either_byte_order(opened, order, samples, name):
    traces = np.resize(TRACES, (6, samples))
    assert np.array_equal(everything(opened(segy(traces, order=order)[3600:], name)), traces)


def test_a_changing_delay_puts_an_event_at_one_true_time(opened):
    delays = np.array([3000, 3020, 3005, 3001, 2990, 3000])
    times = delays[:, None] / 1000 + 0.002 * np.arange(50)

    def pulse(twt):
        return np.exp(-(((twt - 3.054) / 0.007) ** 2))

    file = opened(segy(pulse(times), words={109: delays}))
    assert np.allclose(everything(file), pulse(file.twt_s), atol=1e-3)


def test_the_delay_takes_its_scalar(opened):
    assert opened(segy(words={109: 12345, 215: -10})).twt_s[0] == pytest.approx(1.2345)


def test_each_traces_own_coordinate_scalar_applies(opened):
    scalars = np.array([-100, 0, 10, 1, -10, -100])
    x = 500_000 + 20 * STEPS
    stored = x * np.array([100, 1, 0.1, 1, 10, 100])
    headers = opened(segy(words={71: scalars, 181: stored})).headers
    assert np.array_equal(headers["cdp_x_m"], x)
    assert headers["source_x_m"].isna().all()


def test_feet_become_metres(opened):
    headers = opened(segy(binary={3255: 2}, words={37: -1000, 81: 1000 + 50 * STEPS})).headers
    assert headers.loc[0, ["offset_m", "group_x_m"]].tolist() == pytest.approx([-304.8, 304.8])


@pytest.mark.parametrize(
    ("code", "scalar", "x", "y"),
    [
        (2, -100, 129 * 360000, 36 * 360000 + 40 * STEPS),
        (3, -10000, 1290000, 360000 + STEPS),
        (4, -100, 129000000, 36000000 + 40 * STEPS),
        (1, -10000, 1290000, 360000 + STEPS),
    ],
)
def test_angles_on_the_central_meridian_project_to_the_false_easting(opened, code, scalar, x, y):
    headers = opened(segy(words={89: code, 71: scalar, 181: x, 185: y}), crs="EPSG:32652").headers
    assert np.allclose(headers["cdp_x_m"], 500_000)
    assert headers["cdp_y_m"][0] == pytest.approx(3_983_948.5, abs=1)


@pytest.mark.parametrize("code", [2, 3])
def test_metres_under_a_code_for_angles_stay_metres(opened, notes, code):
    headers = opened(segy(words={89: code, 81: 25 * STEPS + 25})).headers
    assert np.array_equal(headers["group_x_m"], 25 * STEPS + 25)
    assert "fit only m" in notes("warning")


def test_a_forgotten_scalar_is_suspected(opened, notes):
    opened(segy(words={181: 50_000_000 + 1250 * STEPS}))
    assert "1.25e+03 m apart" in notes("warning")


def test_header_words_can_be_moved(opened):
    file = opened(segy(words={197: 7 + STEPS}), header_bytes={"cdp": 197})
    assert np.array_equal(file.headers["cdp"], 7 + STEPS)


def test_several_files_read_as_one_in_any_order(saved):
    paths = [saved(segy(TRACES[:4]), "a.sgy"), saved(segy(TRACES[4:, :40], 1, "<"), "b.sgy")]
    expected = TRACES.copy()
    expected[4:, 40:] = 0
    rows = [5, 0, 1, 4, 3, 3]
    assert np.allclose(open_segy(paths).read(rows), expected[rows], atol=1e-5)
    assert open_segy(paths).read([]).shape == (0, 50)


def test_files_of_differing_interval_are_not_joined(saved):
    other = segy(binary={3217: 4000}, words={117: 4000})
    with pytest.raises(InputError, match="4 ms.*2 ms"):
        open_segy([saved(segy(), "a.sgy"), saved(other, "b.sgy")])


def test_a_line_is_cut_from_a_volume(saved):
    traces = np.tile(TRACES, (2, 1)) + np.arange(12, dtype=np.float32)[:, None]
    path = saved(segy(traces, words={189: np.arange(12) // 4, 193: np.arange(12) % 4}), "3d.sgy")
    with pytest.raises(InputError, match="3-D volume.*reading.inline"):
        read_section(path)
    assert np.array_equal(read_section(path, SegyReading(inline=1)), traces[4:8])
    assert np.array_equal(read_section(path, SegyReading(crossline=2)), traces[2::4])
    with pytest.raises(InputError, match="inlines 0 to 2"):
        read_section(path, SegyReading(inline=9))


def test_gathers_are_not_taken_for_a_stack(saved):
    path = saved(segy(words={21: STEPS // 3, 37: 100 * (STEPS % 3)}), "cmp.sgy")
    with pytest.raises(InputError, match="kind: shots"):
        read_section(path)


@pytest.mark.parametrize(("cdp", "expected"), [(0, STEPS + 1), (9 - STEPS, 9 - STEPS)])
def test_a_stack_stays_in_file_order_whatever_its_cdp_numbers(saved, cdp, expected):
    section = read_section(saved(segy(words={21: cdp}), "stack.sgy"))
    assert np.array_equal(section, TRACES)
    assert np.array_equal(section["cdp"], expected)
    assert section["x_m"].isnull().all()


def test_a_trace_with_no_position_is_not_put_at_the_origin(saved):
    x = 500_000 + 25 * STEPS
    section = read_section(saved(segy(words={73: x * (STEPS != 2)}), "stack.sgy"))
    assert np.array_equal(section["x_m"], x)


def test_samples_that_are_not_numbers_are_zeroed_aloud(opened, notes):
    assert not everything(opened(segy(TRACES * np.nan))).any()
    assert "not finite" in notes("warning")
