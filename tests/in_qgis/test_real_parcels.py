"""Danish and Dutch parcels, laid over the HOAL relief."""

import pytest
from qgis.core import QgsVectorLayer
from shapely import wkb
from shapely.affinity import translate

from irrigation_designer import engine
from support.data import data_file, hoal_site
from support.layouts import assert_buildable


@pytest.mark.parametrize("quarter", range(4))
@pytest.mark.parametrize("name", ["denmark_marker_2026.zip", "netherlands_brp_2023.gpkg"])
def test_each_gives_a_valid_design_or_a_clear_refusal(name, quarter):
    terrain = hoal_site(0)[0]
    rows, columns = terrain.heights.shape
    x, y = terrain.west + 5 * columns, terrain.north - 5 * rows
    for feature in list(QgsVectorLayer(str(data_file(f"parcels/{name}"))).getFeatures())[
        quarter::4
    ]:
        parcel = wkb.loads(bytes(feature.geometry().asWkb()))
        west, south, east, north = parcel.bounds
        parcel = translate(parcel, x - (west + east) / 2, y - (south + north) / 2)
        try:
            design = engine.design(terrain, parcel, (x + 40, y + 30), search="off", cell_size=2)
        except engine.IrrigationError as error:
            assert "too narrow" in str(error), feature.id()
            assert parcel.buffer(-8).is_empty, feature.id()
        else:
            # An unsearched grid of full circles cannot water a scrap evenly, and must say so.
            uneven = design.figures["CU"] < 70
            failed = [rule.id for rule in design.rules if rule.failed]
            assert failed == ["uniformity"] * uneven, (feature.id(), design.warnings)
            assert not design.failures and design.rules_met != uneven
            assert_buildable(design.network, parcel.buffer(0))
