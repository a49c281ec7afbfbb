import json

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr

from clathra.assessment.assess import assess
from clathra.errors import InputError
from clathra.formats.grids import write_maps
from clathra.formats.outline import read_outline
from tests.assessment.surveys import BLOCK, five_lines, quick

UTM = "EPSG:32652"
SQUARE = [[130.9, 36.2], [131.0, 36.2], [131.0, 36.3], [130.9, 36.3], [130.9, 36.2]]


def geojson(tmp_path, rings, encoding="utf-8", **members):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": rings}}
    path = tmp_path / "block.geojson"
    content = {"type": "FeatureCollection", "name": "울릉", "features": [feature], **members}
    path.write_text(json.dumps(content, ensure_ascii=False), encoding)
    return path


def test_gdal_finds_each_value_at_its_place(tmp_path):
    lines = five_lines(lambda x, y: 0, water_depth_m=lambda t: 2000 + t.x_m / 100 - t.y_m / 50)
    write_maps(assess(quick(), {}, lines, BLOCK).maps, UTM, tmp_path)
    with rasterio.open(tmp_path / "water_depth_m.tif") as tiff:
        assert tiff.crs.to_epsg() == 32652
        assert next(tiff.sample([(3250, 7250)]))[0] == pytest.approx(2000 + 32.5 - 145, abs=2)
    maps = xr.load_dataset(tmp_path / "maps.nc")
    assert pyproj.CRS.from_cf(maps["crs"].attrs).to_epsg() == 32652
    assert maps["water_depth_m"].sel(x=3250, y=7250) == pytest.approx(2000 + 32.5 - 145, abs=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_an_outline_in_degrees_has_its_area_on_the_ellipsoid(tmp_path, encoding):
    area, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*np.transpose(SQUARE))
    outline = read_outline(geojson(tmp_path, [SQUARE], encoding), UTM)
    assert outline.area == pytest.approx(area, rel=1e-3)


def test_a_hole_is_left_out_of_a_projected_outline(tmp_path):
    rings = [[[0, 0], [900, 0], [900, 900], [0, 900]], [[300, 300], [400, 300], [400, 400]]]
    assert read_outline(geojson(tmp_path, rings)).area == 900**2 - 100**2 / 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x_m,y_m\n0,0\n900,900\n900,0\n0,900\n", "in order round the edge"),
        ("x_m,y_m\n0,0\n900,900\n0,0\n", "three vertices"),
        ("x_m,y_m\n130.9,36.2\n131,36.2\n131,36.3\n", "degrees"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no Polygon"),
        ('{"type": "Polygon", "coordinates": ', "not valid GeoJSON"),
        (json.dumps({"type": "Polygon", "coordinates": [SQUARE]}), "Set crs"),
    ],
)
def test_a_faulty_outline_is_refused_with_its_mend(tmp_path, text, cause):
    (tmp_path / "outline.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_outline(tmp_path / "outline.txt")
