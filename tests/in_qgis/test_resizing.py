"""`sizepipes` on the layers of a whole system."""

import pytest
from qgis.core import QgsFeature, QgsFeatureRequest

from irrigation_designer.processing_provider.outputs import make_field
from support.layers import column, dem, network_of, point, rectangle, rows, run

AS_A_WHOLE = "sized as a whole"


@pytest.fixture(scope="module", params=["design", "dripdesign"])
def designed(request, tmp_path_factory):
    heights = dem(tmp_path_factory.mktemp("slope") / "dem.tif", lambda x, y: 100 - 0.04 * y)
    site = {"DEM": heights, "PARCELS": rectangle(110, 160), "SOURCE": point(30, -20)}
    return run(request.param, **site, SCOPE="system", MAX_FLOW=20)


@pytest.fixture
def layers(designed):
    """Copies to edit."""
    everything = QgsFeatureRequest()
    return {name: each.materialize(everything) for name, each in network_of(designed).items()}


def change(layer, condition, **values):
    changes = {layer.fields().lookupField(name): value for name, value in values.items()}
    chosen = {each.id(): changes for each in layer.getFeatures(condition)}
    assert chosen and layer.dataProvider().changeAttributeValues(chosen)


def assert_like_the_design(sized, designed):
    assert AS_A_WHOLE not in sized["warnings"]
    built = run("report", **network_of(sized))
    assert built["COST"] == pytest.approx(designed["COST"], rel=0.02)
    assert built["RULES_MET"] and designed["RULES_MET"]
    assert len(set(column(sized["OUTPUT_PIPES"], "product"))) <= 6


def test_it_finds_the_design_again(designed):
    assert designed["ZONE_COUNT"] > 1
    assert_like_the_design(run("sizepipes", **network_of(designed)), designed)


def test_it_chooses_the_head_again_wherever_the_source_is_listed(designed, layers):
    nodes = layers["NODES"]
    change(nodes, "kind = 'tank'", head_m=None)
    (source,) = nodes.getFeatures("kind = 'tank'")
    assert nodes.dataProvider().deleteFeatures([source.id()])
    assert nodes.dataProvider().addFeature(QgsFeature(source))
    sized = run("sizepipes", **layers)
    assert sized["INLET_HEAD"] == pytest.approx(designed["INLET_HEAD"], abs=0.5)
    assert_like_the_design(sized, designed)


def test_fixed_pipes_and_the_users_fields_are_kept(layers):
    for layer, name in ((layers["NODES"], "node_id"), (layers["PIPES"], "pipe_id")):
        layer.dataProvider().addAttributes([make_field("tag", str)])
        layer.updateFields()
        tag = layer.fields().lookupField("tag")
        tags = {each.id(): {tag: each[name]} for each in layer.getFeatures()}
        layer.dataProvider().changeAttributeValues(tags)
    laid = "valve IS NULL OR (valve = 1 AND role = 'manifold')"
    change(layers["PIPES"], laid, fixed=True, product="PVC 110 PN10")
    sized = run("sizepipes", **layers)
    assert AS_A_WHOLE not in sized["warnings"]
    fixed = rows(sized["OUTPUT_PIPES"], fixed=True)
    assert {row["product"] for row in fixed} == {"PVC 110 PN10"}
    assert {row["tag"] for row in fixed} == set(column(layers["PIPES"], "tag", fixed=True))
    assert set(column(sized["OUTPUT_PIPES"], "tag")) == set(column(layers["PIPES"], "tag"))
    tagged = [row for row in rows(sized["OUTPUT_NODES"]) if row["tag"]]
    assert sorted(row["node_id"] for row in tagged) == sorted(column(layers["NODES"], "tag"))
    assert all(row["tag"] == row["node_id"] for row in tagged)


@pytest.mark.parametrize("number", [None, 2])
def test_a_network_that_is_no_longer_in_blocks_is_sized_as_a_whole(layers, number):
    change(layers["PIPES"], "valve = 1", valve=number)
    assert AS_A_WHOLE in run("sizepipes", **layers)["warnings"]
