"""The plan sheet of a system in blocks."""

import itertools
import re

import pytest
from qgis.core import QgsLayoutItemLabel, QgsLayoutItemManualTable, QgsProject

from support.layers import column, rectangle, rows, run, sketch_layers
from support.networks import Sketch
from support.three_blocks import three_blocks


@pytest.fixture
def sheet(tmp_path):
    """Makes a sketch's sheet, and returns the layout, its layers by name, and the PDF's pages."""
    project = QgsProject.instance()

    def make(sketch, **parameters):
        files = {"OUTPUT_SHEET": str(tmp_path / "a.pdf"), "OUTPUT_LAYOUT": str(tmp_path / "a.qgz")}
        run("report", **sketch_layers(sketch), **parameters, **files)
        assert project.read(files["OUTPUT_LAYOUT"])
        layers = {each.name(): each for each in project.mapLayers().values()}
        pages = len(re.findall(rb"/MediaBox", (tmp_path / "a.pdf").read_bytes()))
        return project.layoutManager().layoutByName("Plan sheet"), layers, pages

    return make


def schedule(layout, title="Valve schedule"):
    """The rows under a table's headings. Every table fits its frame, and no frames overlap."""
    found = []
    boxes = [each.sceneBoundingRect() for each in layout.items() if _is_title_block(each)]
    for table in layout.multiFrames():
        assert isinstance(table, QgsLayoutItemManualTable)
        frame = table.frame(0)
        assert table.totalSize().height() <= frame.rect().height() + 0.01
        box = frame.sceneBoundingRect().adjusted(0.5, 0.5, -0.5, -1)
        assert not any(box.intersects(other) for other in boxes)
        boxes.append(box)
        if frame.id().startswith(title):
            found += [[cell.content() or "" for cell in row] for row in table.tableContents()[1:]]
    return found


def _is_title_block(item):
    return isinstance(item, QgsLayoutItemLabel) and item.id().startswith(("Title", "CRS"))


def test_it_shows_blocks_valves_and_regulators(sheet):
    sketch = three_blocks()
    sketch.pipes[-1]["product"] = "PVC 40 PN10"
    layout, layers, _ = sheet(sketch, PARCELS=rectangle(60, 40), DAILY_NEED=6)
    assert schedule(layout) == [
        ["V5", "1", "0.12", "6.00", "25.0", "1.20", "Valve DN25, pressure-regulating"],
        ["V7", "1", "0.04", "2.00", "30.0", "1.20", "Valve DN25, pressure-regulating"],
        ["V3", "2", "0.08", "4.00", "", "1.20", "Valve DN25"],
    ]
    areas = {each["valve"]: each.geometry().area() for each in layers["Zones"].getFeatures()}
    assert areas == pytest.approx({3: 800, 5: 1200, 7: 400})
    assert sorted(column(layers["Valve numbers"], "label")) == ["V3", "V5", "V7"]
    assert len(rows(layers["Equipment"], kind="Zone valve")) == 3
    assert column(layers["Equipment"], "label", kind="In-line regulator") == ["R 20.0 m"]
    assert column(layers["Pipes"], "label").count("main Ø63") == 3
    assert set(column(layers["Pipes"], "label")) == {"main Ø63", "Ø40", "Ø40 PN10"}
    notes = " ".join(layout.itemById("Notes").text().split())
    assert "Not checked" in notes and "All design rules are met" not in notes


def test_devices_and_an_enlarged_field_at_the_end_of_a_long_main(sheet):
    sketch = three_blocks(kind="hydrant", head_m=55.0)
    sketch.nodes[0]["xy"] = (-600, -1)
    sketch.pipes[0]["line"][0, 0] = -600
    layout, layers, _ = sheet(sketch, PARCELS=rectangle(60, 40), HEADWORKS="auto", UNITS="us")
    whole, field = layout.itemById("Map"), layout.itemById("Map 2")
    assert field.extent().contains(layers["Parcel boundary"].extent())
    assert field.scale() < whole.scale() / 5
    assert layout.itemById("Scale 2").currentText() == f"Scale 1:{field.scale():,.0f} on A3"
    assert {"Headworks", "Air valve", "Flush valve"} <= set(column(layers["Devices"], "kind"))
    tagged = [each.geometry() for each in layers["Devices"].getFeatures("label != ''")]
    apart = min(one.distance(other) for one, other in itertools.combinations(tagged, 2))
    assert apart * 1000 / field.scale() > 2.5  # [mm], so that no symbol hides another
    # 605 m to the first valve, in feet.
    assert [row[-1] for row in schedule(layout) if row[0] == "V7"] == ["M1+1985"]
    assert layout.itemById("Headworks 3")


def test_a_long_schedule_goes_on_further_sheets(sheet):
    sketch = Sketch()
    last = sketch.node(0, 0, kind="tank", head_m=30.0)
    for number in range(1, 161):
        joint = sketch.node(3 * number, 0, kind="junction")
        sketch.pipe(last, joint, product="PVC 110 PN6")
        outlet = sketch.node(3 * number, 10, kind="outlet", demand_m3h=1.0)
        sketch.pipe(joint, outlet, product="PVC 40 PN6", zone=1 + number // 20)
        last = joint
    layout, _, pages = sheet(sketch)
    assert pages > 3
    assert layout.itemById("Sheet").text() == f"Sheet 1 of {pages}"
    assert layout.itemById(f"Sheet {pages}").text() == f"Sheet {pages} of {pages}"
    assert sorted(int(row[0][1:]) for row in schedule(layout)) == list(range(1, 161))
