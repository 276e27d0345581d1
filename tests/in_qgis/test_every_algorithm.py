"""What holds for all algorithms, in the toolbox's dialog and in a model."""

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsGui, QgsProcessingGui
from qgis.PyQt.QtCore import QEventLoop, QTimer

from irrigation_designer.processing_provider.algorithms import ALGORITHMS
from support.layers import algorithm, run

EVERY = pytest.mark.parametrize("name", [each.key for each in ALGORITHMS])


@EVERY
def test_it_explains_itself_and_its_parameters(name):
    found = algorithm(name)
    assert len(found.shortHelpString()) > 100
    assert all(each.help() for each in found.parameterDefinitions())
    assert found.flags() & found.Flag.FlagCanCancel


@EVERY
@pytest.mark.parametrize("dialog", ["Standard", "Batch", "Modeler"])
def test_untouched_widgets_give_the_defaults(name, dialog):
    found, context = algorithm(name), QgsProcessingContext()
    for definition in found.parameterDefinitions():
        if definition.type() not in ("number", "enum", "string", "boolean"):
            continue
        kind = getattr(QgsProcessingGui.WidgetType, dialog)
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(definition, kind)
        widget = wrapper.createWrappedWidget(context)
        shown = wrapper.parameterValue()
        assert (shown or None) == (definition.defaultValueForGui() or None), definition.name()
        assert definition.checkValueIsAcceptable(shown), definition.name()
        widget.deleteLater()


def test_the_toolbox_dialog_designs_with_its_own_defaults(farm):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    project = QgsProject.instance()
    layers = {
        "DEM": QgsRasterLayer(farm["DEM"], "dem"),
        "PARCELS": QgsVectorLayer(farm["PARCELS"], "field"),
    }
    project.addMapLayers(list(layers.values()))
    project.setCrs(layers["PARCELS"].crs())
    dialog = AlgorithmDialog(algorithm("design").create())  # it deletes what it is given
    dialog.setParameters(
        {
            **{name: each.id() for name, each in layers.items()},
            "SOURCE": farm["SOURCE"],
            "SEARCH": "off",
        }
    )
    loop = QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    QTimer.singleShot(60_000, loop.quit)
    dialog.runButton().click()
    loop.exec()
    assert dialog.results()["CU"] == run("design", **farm, SCOPE="system")["CU"]
    assert {"Nodes", "Pipes", "Application rate"} <= {
        each.name() for each in project.mapLayers().values()
    }
