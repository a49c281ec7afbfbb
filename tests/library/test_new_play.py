"""The page on adding a play works as it is written."""

import json
import os
import shutil
import subprocess
import sys

from tests.manual import blocks
from tests.running import CHECKOUT

PROGRAM = """
import json, sys, clathra
lines = clathra.open_results(sys.argv[1]).lines
columns = clathra.estimate_columns(lines, candidates=200, seep_chance=0.2)
gas = clathra.assess(columns, area_km2=2)
print(json.dumps([list(columns.line_columns), list(columns.figures), gas.summary]))
"""


def test_a_play_is_added_in_one_file_and_one_table(tutorial, tmp_path):
    function, entry, field = (code for _, code in blocks(CHECKOUT / "docs/plays.md"))
    folder = shutil.copytree(CHECKOUT / "workflow/clathra", tmp_path / "clathra") / "columns"
    before, _, after = (folder / "plays.py").read_text("utf-8").partition("\nPLAYS = {")
    entries = after.replace("\n}\n", entry.partition("then:")[2], 1)
    (folder / "plays.py").write_text(f"{before}\n{function}\nPLAYS = {{{entries}", "utf-8")
    with (folder / "settings.py").open("a", encoding="utf-8") as settings:
        settings.write(field.partition("then:")[2])
    command = [sys.executable, "-c", PROGRAM, tutorial.parent]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    columns, figures, summary = json.loads(printed)
    assert "seep_column_m" in columns and figures
    by_play = {play: gas["mean"] for play, gas in summary["gas_by_play_m3"].items()}
    assert 0 <= by_play["seep"] < 0.2 * by_play["layer"], "the survey has a layer, and no seep"
