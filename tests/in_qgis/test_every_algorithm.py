"""What holds for all algorithms, in the toolbox's dialog and in a model."""

import pytest
from qgis.core import (
    QgsProcessingContext,
)
from qgis.gui import QgsGui, QgsProcessingGui

from irrigation_designer.processing_provider.algorithms import ALGORITHMS
from support.layers import algorithm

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
        assert (shown or None) == (definition.defaultValue() or None), definition.name()
        assert definition.checkValueIsAcceptable(shown), definition.name()
        widget.deleteLater()
