import pytest

from clathra.errors import InputError
from clathra.formats.yaml_file import read_yaml
from clathra.project.config import Config


@pytest.fixture
def read(saved):
    return lambda text, encoding="utf-8": read_yaml(saved(text, "config.yaml", encoding))


@pytest.mark.parametrize("name", ["007", "NO", "1.10", "1e3", "2020-01-02", "1:30", "null"])
def test_a_name_stays_as_typed_where_it_is_given_and_where_it_is_used(read, name):
    settings = read(f"name: {name}\nwells:\n  {name}: {{}}\nmodels:\n  m:\n    well: {name}\n")
    assert settings == {"name": name, "wells": {name: {}}, "models": {"m": {"well": name}}}


def test_numbers_and_switches_mean_what_people_expect(read):
    settings = read("a: [1e3, -2.5, 10, 010, off, Yes, ~, '5']")
    assert settings == {"a": [1000, -2.5, 10, "010", False, True, None, "5"]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
@pytest.mark.parametrize("indent", ["  ", "\t"])
def test_encodings_and_tabs_change_nothing(read, encoding, indent):
    text = f"name:\t울릉분지\r\nsite:\r\n{indent}salinity_psu: 34\t# 염분\r\n"
    assert read(text, encoding) == {"name": "울릉분지", "site": {"salinity_psu": 34}}


def test_japanese_and_a_stray_western_byte_are_not_garbled(read, saved):
    assert read("name: 南海トラフ", "cp932") == {"name": "南海トラフ"}
    mixed = "name: Forêt brûlée, Côte d'".encode() + "été".encode("cp1252")[:2]
    assert read_yaml(saved(mixed, "mixed.yaml")) == {"name": "Forêt brûlée, Côte d'ét"}


def test_a_merged_key_may_be_overridden(read):
    assert read("a: &a {x: 1, z: 2}\nb: {<<: *a, z: 3}")["b"] == {"x": 1, "z": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wells:\n  A: {}\n  B: {}\n  A: {}", "A is given twice, on lines 2 and 4"),
        ("site:\n\ta: 1\n  b: 2", "line 2 .*spaces, not tabs"),
        ("site:\n  a: 1\n\u3000b: 2", "line 3 .*full-width space"),
        ('logs: "C:\\Users\\a.las"', "line 1 .*paths with /"),
        ("a: {unit: %}", "line 1 .*in quotes"),
        ("a: [1, 2\nb: 3", "starts on line 1"),
        ("a: 1\n---\nb: 2", "second YAML document"),
        ("a: !!python/name:os.getcwd", "line 1 has a YAML tag"),
        ("a: &a [*a]", "no complete &a"),
        ("name:survey", "space after the colon"),
    ],
)
def test_mistakes_get_their_line_and_mend(read, text, message):
    with pytest.raises(InputError, match=f"config.yaml: .*{message}"):
        read(text)


def test_a_windows_path_names_the_same_file(read):
    config = Config.model_validate(read("wells:\n  A:\n    logs: resources\\a.las"))
    assert config.wells["A"].logs == ["resources/a.las"]
