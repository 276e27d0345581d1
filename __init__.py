"""Irrigation Designer: a QGIS plugin, and an engine that also runs without QGIS."""


def classFactory(iface: object) -> object:
    """Create the plugin. The import is late so that the engine loads without QGIS."""
    from .plugin import IrrigationDesignerPlugin

    return IrrigationDesignerPlugin(iface)
