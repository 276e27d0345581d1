"""Processing's dialogs list the catalogue's names, and take any other that is typed."""

import json

import pytest
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit

from irrigation_designer.engine.catalog import load_catalog
from support.layers import algorithm, column, network_of, point, rectangle, refusal, run

Source = QgsProcessingModelChildParameterSource
CATALOG = load_catalog()
LISTS = [
    ("design", "SPRINKLER", CATALOG.sprinklers),
    ("design", "EDGE_SPRINKLER", CATALOG.sprinklers),
    ("design", "SOURCE_MODEL", CATALOG.pumps),
    ("dripdesign", "DRIPPER", CATALOG.drippers),
    ("sizepipes", "PIPE_SERIES", {each.series for each in CATALOG.pipes.values()}),
]
OWN = "Nelson R3"  # the start of a listed name


def type_into(line, text):
    """And dismiss the suggestions, which would take the next test's keys."""
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Delete)
    QTest.keyClicks(line, text)
    if popup := QApplication.activePopupWidget():
        QTest.keyClick(popup, Qt.Key.Key_Escape)
    assert QApplication.activePopupWidget() is None


def standard_wrapper(dialog, name):
    return dialog.mainWidget().wrappers[name]


def batch_wrapper(dialog, name):
    panel = dialog.mainWidget()
    return panel.wrappers[0][panel.parameter_to_column[name]]


@pytest.mark.parametrize(("key", "name", "names"), LISTS, ids=[each[1] for each in LISTS])
@pytest.mark.parametrize(
    ("kind", "wrapper_of"),
    [(AlgorithmDialog, standard_wrapper), (BatchAlgorithmDialog, batch_wrapper)],
)
def test_a_name_is_chosen_or_typed(kind, wrapper_of, key, name, names):
    dialog = kind(algorithm(key).create())
    wrapper = wrapper_of(dialog, name)
    box = wrapper.widget
    assert {box.itemText(row) for row in range(box.count())} >= set(names)
    assert wrapper.parameterValue() == algorithm(key).parameterDefinition(name).defaultValue()
    box.setCurrentIndex(1)
    assert wrapper.parameterValue() == box.itemText(1)
    type_into(box.lineEdit(), OWN)
    assert wrapper.parameterValue() == OWN
    assert wrapper.parameterDefinition().checkValueIsAcceptable(OWN)
    type_into(box.lineEdit(), "")
    assert wrapper.parameterValue() is None


def model_dialog(sources):
    model = QgsProcessingModelAlgorithm()
    model.addModelParameter(QgsProcessingParameterString("own"), QgsProcessingModelParameter("own"))
    child = QgsProcessingModelChildAlgorithm("irrigation:design")
    child.setChildId("step")
    for name, source in sources.items():
        child.addParameterSources(name, [source])
    model.addChildAlgorithm(child)
    return ModelerParametersDialog(algorithm("design").create(), model, "step")


def test_a_model_keeps_its_inputs_expressions_and_values():
    sources = {
        "SPRINKLER": Source.fromModelParameter("own"),
        "EDGE_SPRINKLER": Source.fromStaticValue(OWN),
        "SOURCE_MODEL": Source.fromExpression("'Well' || ' pump'"),
        "PIPE_SERIES": Source.fromStaticValue("pe"),
    }
    kept = model_dialog(sources).createAlgorithm().parameterSources()
    assert {name: kept[name][0] for name in sources} == sources


def test_a_model_offers_the_list_and_takes_what_is_typed():
    dialog = model_dialog({})
    widget = dialog.widget.widget.wrappers["SPRINKLER"].widget
    (line,) = [each for each in widget.findChildren(QLineEdit) if each.completer()]
    assert line.text() == algorithm("design").parameterDefinition("SPRINKLER").defaultValue()
    line.actions()[0].trigger()
    assert line.completer().completionCount() == len(CATALOG.sprinklers)
    line.completer().popup().hide()
    type_into(line, OWN)
    assert dialog.createAlgorithm().parameterSources()["SPRINKLER"][0].staticValue() == OWN


def test_a_series_of_ones_own_can_be_named(tmp_path):
    pipes = [{"name": f"Mine {d}", "series": "mine", "diam_mm": d, "price": d} for d in (32, 90)]
    (tmp_path / "own.json").write_text(json.dumps({"version": 2, "pipes": pipes}))
    laid = network_of(run("sprinklerlayout", PARCELS=rectangle(45, 45), SOURCE=point(0, 0)))
    given = {**laid, "CATALOG": str(tmp_path / "own.json")}
    for series, start in (("mine", "Mine"), ("1", "PE"), ("pvc", "PVC")):
        sized = run("sizepipes", **given, PIPE_SERIES=series)
        assert all(each.startswith(start) for each in column(sized["OUTPUT_PIPES"], "product"))
    assert "Did you mean 'mine'" in refusal("sizepipes", **given, PIPE_SERIES="mien")
