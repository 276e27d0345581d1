"""A real QGIS without a window, in an empty profile, with the plugin loaded."""

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache

from qgis.core import QgsApplication

import irrigation_designer


@cache
def start():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["PROJ_NETWORK"] = "OFF"  # conda-forge turns it on, and no test may need a network
    profile = tempfile.mkdtemp(prefix="irrigation-profile-")
    atexit.register(shutil.rmtree, profile, True)
    os.environ.update(QGIS_CUSTOM_CONFIG_PATH=profile, XDG_CONFIG_HOME=profile)
    application = QgsApplication([], True, profile)
    application.setOrganizationName("QGIS")
    application.setApplicationName("QGIS3")
    application.initQgis()
    sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", "/usr/share/qgis/python/plugins"]
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = irrigation_designer.classFactory(None)
    plugin.initProcessing()
    return application, plugin
