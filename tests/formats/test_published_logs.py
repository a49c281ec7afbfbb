import pytest

from clathra.formats.results import read_result
from clathra.formats.yaml_file import read_yaml
from tests.running import run_workflow, write_config


def test_lamonts_files_give_the_saturation_of_the_merged_las(test_data, field_results, tmp_path):
    project, table = test_data / "field" / "blake_ridge", "wells/995B/saturation.csv"
    config = read_yaml(project / "config" / "config.yaml")
    published = sorted((project / "resources" / "as_published").iterdir())
    config["wells"]["995B"]["logs"] = [str(path) for path in published]
    write_config(tmp_path, {key: config[key] for key in ("site", "wells")})
    run_workflow(tmp_path, f"results/{table}", cores=1)

    def mean(results):
        return read_result(results / table).query("190 <= depth_mbsf <= 440")["sh"].mean()

    assert mean(tmp_path / "results") == pytest.approx(mean(field_results("blake_ridge")), abs=0.01)
