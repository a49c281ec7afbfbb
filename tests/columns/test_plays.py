"""Four projects from another generator, each of one play, from their files."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.running import run_workflow


@pytest.mark.parametrize(
    ("name", "play"),
    [("sands", "sand"), ("gas_only", "none"), ("hydrate_apart", "layer"), ("chimney", "chimney")],
)
def test_the_column_is_found_along_the_line_and_at_the_wells(test_data, tmp_path, name, play):
    folder = tmp_path / name
    shutil.copytree(test_data / "plays" / name, folder, copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*/")):
        path.chmod(0o755)
    run_workflow(folder, "results/assessment/line_columns.csv", cores=1)
    found = pd.read_csv(folder / "results/assessment/line_columns.csv")
    true = pd.read_csv(folder / "truth.csv")["hydrate_column_m"]
    error = np.sqrt(np.mean((found["hydrate_column_m"] - true) ** 2))
    assert error <= max(0.4 * np.sqrt(np.mean(true**2)), 1)
    assert found["play"][true.idxmax()] == play
    wells = pd.read_csv(folder / "results/assessment/well_columns.csv")
    assert len(wells) == 2
    apart = (wells["calibrated_column_m"] - wells["log_column_m"]).abs()
    assert (apart <= 1.3 * wells["log_shared_sd_m"] + 0.5).all()
