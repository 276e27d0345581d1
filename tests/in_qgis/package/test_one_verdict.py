"""The package tells of the same evenness, rules and equipment as the design did."""

import html
import json
from pathlib import Path

import pytest
from qgis.core import QgsProject

from irrigation_designer.processing_provider.basis import restate_basis
from support.layers import column, network_of, point, rectangle, run

GRID = {"SPACING": 12, "LATERAL_SPACING": 12, "CELL_SIZE": 2, "EDGES": "part-circle"}
WIND = {"WIND_SPEED": 6, "WIND_DIRECTION": 270}
PROFILE = {"pressures_m": [30], "distances_m": [0, 4, 8, 12], "rates_mmh": [[6.5, 4.8, 2.6, 0]]}
OWN = {
    "version": 2,
    "currency": "USD",
    "sprinklers": [
        {
            "name": "My impact",
            "points": [[0.9, 20], [1.1, 30], [1.27, 40]],
            "nominal_m": 30,
            "price": 15,
            "profile": PROFILE,
        }
    ],
    "pipes": [
        {"name": f"Mine {bore}", "diam_mm": bore, "price": bore / 10, "rating_m": 100}
        for bore in (25, 40, 63, 90)
    ],
    "pumps": [{"name": "Well pump", "points": [[5, 50], [15, 46], [30, 34]], "price": 900}],
}


def site():
    return {"PARCELS": rectangle(60, 48), "SOURCE": point(0, 0), "SCOPE": "system"}


def package(folder, **parameters):
    """The results, the report's text, and the notes on the plan."""
    files = {"REPORT": "a.html", "LAYOUT": "a.qgz"}
    outputs = {f"OUTPUT_{name}": str(folder / file) for name, file in files.items()}
    results = run("report", **parameters, **outputs)
    project = QgsProject()
    assert project.read(results["OUTPUT_LAYOUT"])
    notes = project.layoutManager().layouts()[0].itemById("Notes").text()
    report = html.unescape(Path(results["OUTPUT_REPORT"]).read_text("utf-8"))
    return results, report, " ".join(notes.split())


def failed(results):
    return [rule["name"] for rule in json.loads(results["RULES"]) if rule["passed"] is False]


@pytest.fixture
def design():
    return run("design", **site(), **GRID)


def test_the_report_has_cu_du_and_the_rate_map(design, tmp_path):
    results, report, notes = package(tmp_path, **network_of(design))
    for name in ("CU", "DU"):
        assert results[name] == pytest.approx(design[name], abs=1e-3)
        assert f"{design[name]:.1f} %" in report
    assert 'alt="Application rate"' in report and results["EU"] is None
    assert results["RULES_MET"] and "What fails" not in report and "NOT MET" not in notes


def test_the_report_has_eu_and_the_drippers_maps(tmp_path):
    design = run("dripdesign", **site(), SPACING=1, LATERAL_SPACING=5)
    results, report, _ = package(tmp_path, **network_of(design))
    assert results["EU"] == pytest.approx(design["EU"], abs=1e-3) and results["CU"] is None
    assert f"{design['EU']:.1f} %" in report and 'alt="Discharge"' in report


@pytest.mark.parametrize("by", ["parameters", "a restated basis"])
def test_a_wind_fails_the_rules_the_report_and_the_sheet_alike(design, by, tmp_path):
    network = network_of(design)
    given = {**WIND, "MIN_UNIFORMITY": design["CU"] - 1}
    if by == "a restated basis":
        for each in network.values():
            restate_basis(each, {"SCOPE": "system", **GRID, **given})
        given = {}
    results, report, notes = package(tmp_path, **network, **given)
    (name,) = failed(results)
    assert not results["RULES_MET"] and results["CU"] < design["CU"] - 1
    assert "1 not met" in report and "All met" not in report
    assert f"RULES NOT MET: {name}." in notes


@pytest.mark.parametrize("by", ["CATALOG", "the basis"])
def test_the_package_of_ones_own_catalogue(by, tmp_path):
    catalog = tmp_path / "own.json"
    catalog.write_text(json.dumps(OWN))
    pump = {"SOURCE_KIND": "pump", "SOURCE_MODEL": "Well pump"}
    own = {"CATALOG": str(catalog), "SPRINKLER": "My impact", "PIPE_SERIES": "custom"}
    design = run("design", **site(), **GRID, **own, **pump)
    given = {"CATALOG": str(catalog)} if by == "CATALOG" else {}
    sheet = tmp_path / "a.pdf"
    results, report, notes = package(
        tmp_path, **network_of(design), **given, OUTPUT_SHEET=str(sheet)
    )
    assert results["COST"] == pytest.approx(design["COST"]) and failed(results) == failed(design)
    items = " ".join(column(results["OUTPUT_MATERIALS"], "item"))
    for name in ("My impact", "Mine ", "Well pump"):
        assert name in items and name in report
    assert "My impact" in notes and sheet.read_bytes().startswith(b"%PDF")
