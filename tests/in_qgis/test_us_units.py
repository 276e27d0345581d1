"""With UNITS=us, advice and warnings are in US units, and the figures do not change."""

import json
import re

import pytest

from support.layers import column, dem, network_of, point, rectangle, refusal, run

METRIC = re.compile(r"\d (m³/h|m/s|mm/h|m|ha|bar|kPa)(?![\w/])")
PARAMETER = re.compile(r"\b(?!DEM)[A-Z][A-Z_]{3,}\b")
JOBS = {
    "design": {"SPACING": 15, "LATERAL_SPACING": 15, "CELL_SIZE": 5, "MAX_FLOW": 3},
    "dripdesign": {"SPACING": 1, "LATERAL_SPACING": 5, "MAX_FLOW": 0.5},
}


def words(results):
    rules = json.loads(results["RULES"])
    return " ".join([results["warnings"], *(f"{rule['where']} {rule['advice']}" for rule in rules)])


def assert_in_us_units(told, *symbols):
    assert not METRIC.search(told) and not PARAMETER.search(told), told
    assert all(f" {symbol}" in told for symbol in symbols), told


@pytest.mark.parametrize("name", JOBS)
def test_a_starved_system_is_told_of_in_us_units(name, tmp_path):
    job = {
        "DEM": dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.05 * x),
        "PARCELS": rectangle(60, 45),
        "SOURCE": point(0, 0),
        "SCOPE": "system",
        "SOURCE_HEAD": 8,
        "HOURS_AVAILABLE": 4,
        "DAILY_NEED": 20,
        **JOBS[name],
    }
    us, metric = run(name, **job, UNITS="us"), run(name, **job)
    assert not us["RULES_MET"] and us["COST"] == metric["COST"]
    assert {"m", "m³/h"} <= set(METRIC.findall(words(metric)))
    assert_in_us_units(words(us), "psi", "gpm")
    network = network_of(us)
    assert_in_us_units(words(run("hydraulics", **network, UNITS="us")), "psi")
    results = run("report", **network, UNITS="us", SOURCE_HEAD=50)
    assert_in_us_units(words(results), "gpm", "acres")
    settings = " ".join(filter(None, column(results["OUTPUT_STAKEOUT"], "install")))
    assert re.search(r"set to [\d.]+ psi", settings) and not METRIC.search(settings)
    assert_in_us_units(refusal("sizepipes", **network, UNITS="us"), "psi")
