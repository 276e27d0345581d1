"""Drip, from layers to layers."""

import pytest

from support import oracle
from support.layers import at, column, dem, layer, network_of, point, rectangle, rows, run

TAPE = "Streamline X 16080 (1.6 L/h)"


@pytest.fixture
def site(tmp_path):
    ground = dem(tmp_path / "dem.tif", lambda x, y: 100 - 0.03 * y)
    return {"DEM": ground, "PARCELS": rectangle(60, 45), "SOURCE": point(30, -10), "DRIPPER": TAPE}


def test_the_steps_chained_give_the_design(site, tmp_path):
    whole = run(
        "dripdesign",
        **site,
        OUTPUT_EMITTERS="TEMPORARY_OUTPUT",
        OUTPUT_REPORT=str(tmp_path / "r.html"),
    )
    sized = run("sizepipes", **network_of(run("driplayout", **site)), REGULATORS="auto")
    solved = run(
        "hydraulics",
        **network_of(sized),
        OUTPUT_EMITTERS="TEMPORARY_OUTPUT",
        OUTPUT_REPORT=str(tmp_path / "h.html"),
    )
    judged = run("dripuniformity", **network_of(solved), OUTPUT_REPORT=str(tmp_path / "u.html"))
    assert whole["RULES_MET"] and solved["RULES_MET"]
    assert not solved["warnings"]
    assert len(rows(whole["OUTPUT_PIPES"], role="lateral")) == 30
    assert sized["PIPE_COST"] == pytest.approx(whole["PIPE_COST"])
    assert judged["EU"] == pytest.approx(whole["EU"])
    assert sum(column(solved["OUTPUT_EMITTERS"], "flow_m3h")) == pytest.approx(whole["INLET_FLOW"])
    assert len(set(column(whole["OUTPUT_EMITTERS"], "node_id"))) == 30 * 57
    assert "Flushing velocity" in (tmp_path / "r.html").read_text("utf-8")


def test_drawn_rows_get_the_driplines(site):
    lines = layer("LineString", [f"LineString({at((x, -5), (x, 50))})" for x in (10, 14, 19, 25)])
    pipes = run("driplayout", **site, ROWS=lines)["OUTPUT_PIPES"]
    places = {
        round(each.geometry().centroid().asPoint().x() % 100, 3)
        for each in pipes.getFeatures("role = 'lateral'")
    }
    assert places == {10, 14, 19, 25}


def test_a_tabled_dripline_is_exported_fitted_and_followed_in_time(tmp_path):
    (tmp_path / "t.csv").write_text(f"length_m,slope_pct,drip_model,drip_sp_m\n90,2,{TAPE},0.3\n")
    (tmp_path / "s.csv").write_text("minutes,head\n30,6\n30,10\n")
    network = network_of(
        run("tablenetwork", TABLE=str(tmp_path / "t.csv"), ORIGIN=point(0, 0), SOURCE_HEAD=10)
    )
    run("exportepanet", **network, OUTPUT_INP=str(tmp_path / "d.inp"))
    flow = oracle.solve_file(tmp_path / "d.inp")[1]["P1"]
    curve = run("curves", **network)
    steps = run(
        "dynamic", **network, STEPS=str(tmp_path / "s.csv"), OUTPUT_REPORT=str(tmp_path / "r.html")
    )
    assert curve["NETWORK_K"] * 10 ** curve["NETWORK_X"] == pytest.approx(flow, rel=0.004)
    assert column(steps["OUTPUT_TABLE"], "inlet_flow")[1] == pytest.approx(flow, rel=0.004)
    assert steps["EU"] > 94
