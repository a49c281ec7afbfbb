"""Seeded properties: any style of saving gives the values saved, and no damage a traceback."""

import contextlib
import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from clathra.errors import InputError
from clathra.formats.logs import read_logs
from clathra.formats.segy import open_segy, read_section
from clathra.formats.tables import read_table
from clathra.formats.yaml_file import read_yaml
from clathra.project.intake.inspection import as_json, inspect_file
from tests.formats.samples import TRACES, las, segy

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp949"])
ENDS = st.sampled_from(["\n", "\r\n", "\r"])


@seeded
@given(
    rows=st.lists(st.tuples(st.integers(0, 200_000), st.integers(1000, 9000)), min_size=1),
    separator=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    title=st.sampled_from([[], [["울릉분지 2010"]], [["Leg", "204"], []], [["Depth:", "2100"]]]),
    case=st.sampled_from([str, str.upper, str.lower]),
    order=st.permutations(range(3)),
    encoding=ENCODINGS,
    end=ENDS,
)
@example(
    rows=[(0, 1000)],
    separator=" ",
    decimal=",",
    title=[],
    case=str,
    order=[0, 2, 1],
    encoding="utf-8",
    end="\n",
)
def test_a_table_gives_the_values_saved(
    saved, rows, separator, decimal, title, case, order, encoding, end
):
    rows = sorted(rows)  # a depth that starts again would be another well
    cells = [list(map(case, ["Depth (m)", "Cl (mM)", "Core"]))]
    cells += [
        [f"{z / 100:.2f}".replace(".", decimal), f"{c / 10}".replace(".", decimal), "2H-3"]
        for z, c in rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end)
    writer.writerows(title + [[row[index] for index in order] for row in cells])
    table = read_table(saved(text.getvalue(), encoding=encoding), "chlorinity")
    assert np.allclose(table, np.array(rows) / [100, 10])


@seeded
@given(
    densities=st.lists(st.integers(1100, 2900), min_size=2),
    separator=st.sampled_from([" ", "\t", ",", " , ", "\n"]),
    unit=st.sampled_from([("G/C3", 1000), ("kg/m3", 1), ("", 1), ("", 1000)]),
    encoding=ENCODINGS,
    end=ENDS,
)
def test_las_gives_the_values_saved(saved, densities, separator, unit, encoding, end):
    rows = [f"{index}{separator}{value / unit[1]}" for index, value in enumerate(densities)]
    wrap = "YES" if separator == "\n" else "NO"
    text = las(["DEPT.M", f"RHOB.{unit[0]}"], rows, f"WRAP. {wrap} :").replace("\n", end)
    assert np.allclose(read_logs(saved(text, "a.las", encoding))["density_kg_m3"], densities)


@seeded
@given(
    shape=st.tuples(st.integers(1, 12), st.integers(1, 300)),
    code=st.sampled_from([1, 5, 6]),
    order=st.sampled_from("<>"),
    decade=st.integers(-20, 20),
    seed=st.integers(0, 99),
)
def test_segy_gives_the_samples_saved(saved, shape, code, order, decade, seed):
    traces = np.random.default_rng(seed).normal(size=shape) * 10.0**decade
    file = open_segy(saved(segy(traces, code, order), "a.sgy"))
    assert np.allclose(file.read(slice(None)), traces, rtol=2e-6, atol=0)


def _workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Depth", "Cl"], [1.5, 559], [2.5, 560]):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


SOUND = {
    "a.las": (las(well="STRT.M 10 :\nSTOP.M 11 :\nNULL. -999.25 :").encode(), read_logs),
    "a.csv": (b'Depth,"Cl (mM)",GR\nm,,\n1.5,559,60\n2.5,560,61\n', read_logs),
    "b.csv": (b"cdp;bsr_twt_s;A (ms)\n1;2,5;2400\n2;;2410\n", lambda p: read_table(p, "horizons")),
    "a.xlsx": (_workbook(), lambda path: read_table(path, "chlorinity")),
    "a.sgy": (segy(TRACES[:3, :8], words={181: [10, 20, 30]}), read_section),
    "a.su": (segy(TRACES[:3, :8])[3600:], read_section),
    "a.yaml": (b"name: a\nw: &w\n  A: {x: [1, 2.5], y: 'b'}\nv: {<<: *w}\n", read_yaml),
}
_SIGNS = [bytes([sign]) for sign in b"\0\1\2\xff\x80\n\t ,;.:\"'#~-e%([*&0"]


def damaged(content, name, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(min(3200 * (name == "a.sgy"), len(content)), len(content) + 1)
        new = _SIGNS[rng.integers(len(_SIGNS))] if rng.random() < 0.8 else rng.bytes(2)
        in_place = name.endswith(("sgy", "su", "xlsx")) and rng.random() < 0.9
        content[at : at + (len(new) if in_place else rng.choice([0, 1, 3, 9, 9999]))] = new
    return bytes(content)


@pytest.mark.parametrize("name", SOUND)
def test_damage_gives_a_result_or_a_message_and_never_a_traceback(saved, name):
    content, read = SOUND[name]
    rng, outcomes = np.random.default_rng(8), set()
    for _ in range(60):
        path = saved(damaged(content, name, rng), name)
        try:
            outcomes.add(read(path) is None)
        except InputError as error:
            outcomes.add("refused")
            assert name in str(error) and error.mend
        with contextlib.suppress(InputError):
            as_json(inspect_file(path))
    assert "refused" in outcomes
