"""Files that claim or unfold to absurd sizes are refused before the memory is taken."""

import io
import struct
import subprocess
import sys
import zipfile

import openpyxl

from tests.formats.samples import segy

_READER = """
import resource, sys
from pathlib import Path
from clathra.errors import InputError
from clathra.formats.yaml_file import read_yaml
from clathra.project.intake.inspection import inspect_file

if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_DATA, (800_000_000, 800_000_000))
for path in map(Path, sys.argv[1:]):
    try:
        (read_yaml if path.suffix == ".yaml" else inspect_file)(path)
        print("was read")
    except InputError as error:
        print(error.cause)
"""
_SHEET = "xl/worksheets/sheet1.xml"


def workbook(cells, shared="", padding_mb=0):
    plain, packed = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(plain)
    changed = {
        _SHEET: f"<worksheet><sheetData>{cells}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst><si><t>{shared}</t></si></sst>",
    }
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in {*old.namelist(), *changed}:
            new.writestr(name, changed.get(name) or old.read(name))
        new.getinfo(_SHEET).file_size += padding_mb * 10**6
    return packed.getvalue()


def test_absurd_files_are_refused_under_a_memory_cap(saved):
    samples = bytearray(segy(binary={3221: 0, 3501: 0x0200}, words={115: 0}))
    struct.pack_into(">i", samples, 3268, 2**31 - 1)
    aliases = [f"k{n + 1}: &k{n + 1} [{f'*k{n},' * 9}]" for n in range(12)]
    corners = '<row><c r="A1"><v>1</v></c></row><row><c r="XFD1048576"><v>1</v></c></row>'
    repeated = '<row><c t="s"><v>0</v></c></row>' * 50_000
    delays = {109: [0, 32000] * 3, 215: 10000}
    files = {
        "samples.sgy": (bytes(samples), "no count of samples"),
        "headers.sgy": (segy(binary={3501: 0x0100, 3505: 32000}), "more text headers"),
        "delays.sgy": (segy(binary={3501: 0x0100}, words=delays), "1,000,000 samples"),
        "aliases.yaml": ("\n".join(["k0: &k0 [1]", *aliases]), "unfold"),
        "nested.yaml": ("a: " + "[" * 100 + "]" * 100, "levels"),
        "wide.csv": ("1," * 400_000 + "\n", "limit"),
        "long.las": ("~A\n" + "1 " * 2_000_000, "limit"),
        "corners.xlsx": (workbook(corners), "limit"),
        "shared.xlsx": (workbook(repeated, "x" * 100_000), "limit"),
        "packed.xlsx": (workbook("", padding_mb=900), "limit"),
    }
    paths = [saved(content, name) for name, (content, _) in files.items()]
    done = subprocess.run([sys.executable, "-c", _READER, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (name, (_, cause)), line in zip(files.items(), done.stdout.splitlines(), strict=True):
        assert cause in line, name
