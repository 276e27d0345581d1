"""The Processing provider, and the adapter between QGIS and the engine."""
