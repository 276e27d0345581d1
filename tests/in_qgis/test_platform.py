"""Libraries that are old or broken, a datum grid out of reach, and names that look like code."""

import http.server
import os
import subprocess
import sys
import threading

import matplotlib
import networkx
import pytest
import shapely.validation
from qgis.core import QgsLayoutExporter, QgsProject

from irrigation_designer.plugin import IrrigationDesignerPlugin
from support import ROOT
from support.layers import layer, opened, rows, run

OFFLINE = """
import os, sys
from support import application
application.start()
os.environ["PROJ_NETWORK"] = "ON"
import threading
from support.layers import layer, refusal
def job():
    for crs, x in (("EPSG:27700", 4e5), ("EPSG:26714", 1e12)):
        field = layer("Polygon", [f"Polygon(({x} 3e5,{x + 90} 3e5,{x} 300090,{x} 3e5))"], crs)
        print(refusal("mainlineguide", DEM=sys.argv[1], PARCELS=field), flush=True)
fresh = threading.Thread(target=job)  # PROJ reads its settings once in each thread
fresh.start()
fresh.join()
os._exit(0)
"""


@pytest.mark.parametrize(
    "damage, needed",
    [
        (lambda patch: patch.delattr(shapely.validation, "make_valid"), "shapely 1.8 or later"),
        (lambda patch: patch.delattr(matplotlib, "colormaps"), "matplotlib 3.5 or later"),
        (lambda patch: patch.setattr(networkx, "__version__", "2.2"), "networkx 2.4 or later"),
        (lambda patch: patch.setitem(sys.modules, "scipy.optimize", None), "scipy 1.8 or later"),
    ],
)
def test_an_old_or_broken_library_is_named_with_the_version_needed(
    damage, needed, monkeypatch, capsys
):
    damage(monkeypatch)
    IrrigationDesignerPlugin(None).initProcessing()
    assert f"broken: {needed}. Install" in capsys.readouterr().err


def test_a_datum_grid_that_cannot_be_fetched_is_named(inputs, tmp_path):
    class Empty(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Empty) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings = {
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
            "PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), *sys.path]),
        }
        done = subprocess.run(
            [sys.executable, "-c", OFFLINE, inputs["terrain"]["DEM"]],
            env={**os.environ, **settings},
            capture_output=True,
            text=True,
        )
        server.shutdown()
    assert "takes the datum grid uk_os_OSTN15" in done.stdout, done.stderr
    offline, misplaced = done.stdout.strip().split("\n")
    assert "PROJ_NETWORK=OFF" in offline and "true CRS" not in offline
    assert "true CRS" in misplaced and "grid" not in misplaced


def test_names_stay_text_on_the_sheet(inputs, tmp_path):
    pipes = opened(inputs["report"]["PIPES"])
    renamed = [
        (each.geometry().asWkt(), {**row, "product": "Pipe [% 6*7 %]"})
        for each, row in zip(pipes.getFeatures(), rows(pipes))
    ]
    given = {**inputs["report"], "PIPES": layer("LineStringZ", renamed), "TITLE": "Farm [% 7*7 %]"}
    run("report", **given, OUTPUT_LAYOUT=str(tmp_path / "plan.qgz"))
    assert QgsProject.instance().read(str(tmp_path / "plan.qgz"))
    (layout,) = QgsProject.instance().layoutManager().layouts()
    settings = QgsLayoutExporter.SvgExportSettings()
    settings.textRenderFormat = type(settings.textRenderFormat)(1)  # as text, not outlines
    QgsLayoutExporter(layout).exportToSvg(str(tmp_path / "plan.svg"), settings)
    printed = "".join(each.read_text("utf-8") for each in tmp_path.glob("plan*.svg"))
    assert "6*7" in printed and "7*7" in printed
    assert "Pipe 42" not in printed and "Farm 49" not in printed
