"""The zip in an empty profile, and the sample model."""

import json
import subprocess

import processing
import pytest
from qgis.core import Qgis, QgsProcessingModelAlgorithm, QgsProject

from support import ROOT
from support.installed import environment, install, program
from support.layers import Feedback, rows, run

MODEL = ROOT / "processing_provider" / "models" / "sprinkler_steps.model3"


@pytest.fixture(scope="module")
def qgis_process(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    install(home)
    settings = {"QGIS_CUSTOM_CONFIG_PATH": str(home), "QT_QPA_PLATFORM": "offscreen"}

    def call(*words):
        return subprocess.run(
            [program("qgis_process"), *words],
            env={**environment(home), **settings},
            cwd=home,
            capture_output=True,
            text=True,
        )

    assert call("plugins", "enable", "irrigation_designer").returncode == 0
    return call


def test_the_zip_runs_the_main_job(qgis_process, farm, tmp_path):
    given = {**farm, "OUTPUT_PIPES": tmp_path / "p.gpkg", "PATTERN": "triangular", "SEARCH": "off"}
    done = qgis_process(
        "run", "irrigation:design", "--json", "--", *map("{0[0]}={0[1]}".format, given.items())
    )
    told = json.loads(done.stdout)
    assert told["qgis_version"] == Qgis.version()
    results = told["results"]
    assert results["RULES_MET"] is True
    assert results["CU"] == pytest.approx(run("design", **farm, PATTERN="triangular")["CU"])
    assert len(rows(results["OUTPUT_PIPES"])) > 200


def test_an_error_is_a_message_and_a_failing_status(qgis_process, farm):
    done = qgis_process(
        "run", "irrigation:design", "--", "SPACING=-1", *map("{0[0]}={0[1]}".format, farm.items())
    )
    assert done.returncode != 0
    assert "SPACING is -1" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def test_the_sample_model_runs_and_loads_styled_layers(farm):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(MODEL))
    assert model.validate() == (True, [])
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()}
    inputs = {name.lower(): value for name, value in farm.items()}
    processing.runAndLoadResults(model, {**inputs, **outputs}, Feedback())
    loaded = {each.name(): each for each in QgsProject.instance().mapLayers().values()}
    assert {row["status"] for row in rows(loaded["Nodes"])} == {"ok"}
    assert loaded["Pipes"].renderer().type() == "categorizedSymbol"
    assert loaded["Application rate"].renderer().type() == "singlebandpseudocolor"
