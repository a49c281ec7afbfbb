"""A small synthetic survey to try the library and the tutorial on."""

import shutil
from pathlib import Path

import numpy as np

from clathra.demo.earth import Earth
from clathra.demo.seismic import Acquisition, stack_line
from clathra.demo.wells import as_las, drill
from clathra.errors import InputError
from clathra.formats.segy_writing import write_section
from clathra.library.storage import new_folder

_EVERY = 5  # log samples: a thinned log is quick to interpret
_OUTLINE = "x_m,y_m\n-900,-500\n900,-500\n900,500\n-900,500\n"


def write_example(folder: str | Path) -> Path:
    """Write a well, a 2 km stack through it and an outline, from the demo's synthetic earth.

    The well lies at (0, 0) on a local grid, in 2,047 m of water. The seafloor is at 0.3 C, and the
    gradient is 100 C/km. No file is overwritten.

    Parameters
    ----------
    folder : path
        It is made if it is not there.

    Examples
    --------
    >>> sorted(file.name for file in clathra.write_example("survey").iterdir())
    ['A-1.las', 'L1.sgy', 'block.csv']
    """
    folder, made, earth = Path(folder), new_folder(), Earth()
    logs = drill(earth, 0.0, 0.0, np.random.default_rng(1)).logs[::_EVERY]
    as_las(logs, "A-1").write(str(made / "A-1.las"), version=2)
    stack = stack_line(earth, (-1000, 0), (1000, 0), Acquisition(), np.random.default_rng(1))
    write_section(stack, made / "L1.sgy", "Stack")
    (made / "block.csv").write_text(_OUTLINE)
    for file in made.iterdir():
        target = folder / file.name
        if target.exists() and target.read_bytes() != file.read_bytes():
            raise InputError("Another file has this name", "Choose another folder.", target)
    folder.mkdir(parents=True, exist_ok=True)
    for file in made.iterdir():
        if not (folder / file.name).exists():
            shutil.copyfile(file, folder / file.name)
    return folder
