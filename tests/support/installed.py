"""The zip in an empty profile, for the programs of the QGIS that the tests run in."""

import os
import runpy
import shutil
import sys
import zipfile
from pathlib import Path

from . import ROOT

# What a conda environment sets so that its QGIS finds its own parts.
_OF_THE_INSTALLATION = (
    "CONDA_PREFIX",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
    "PROJ_DATA",
    "QGIS_PREFIX_PATH",
    "QT_PLUGIN_PATH",
)
_PROGRAMS = Path(sys.base_prefix) / "bin"  # PyQGIS's Python stands beside its QGIS


def install(home):
    """Unpack the zip as the plugin manager does. Returns the profile's folder."""
    profile = home / "profiles" / "default"
    built = runpy.run_path(str(ROOT / "scripts" / "package.py"))["build_zip"](home)
    with zipfile.ZipFile(built) as archive:
        archive.extractall(profile / "python" / "plugins")
    return profile


def program(name):
    """Debian 12's wrapper of qgis_process passes a flag that the program itself refuses."""
    unwrapped = name == "qgis_process" and shutil.which(f"{name}.bin", path=_PROGRAMS)
    return unwrapped or str(_PROGRAMS / name)


def environment(home):
    """Without the checkout, the test tools or the developer's own settings."""
    return {
        **{name: os.environ[name] for name in _OF_THE_INSTALLATION if name in os.environ},
        "PATH": f"{_PROGRAMS}:/usr/bin:/bin",
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "OMP_NUM_THREADS": "1",
        "PROJ_NETWORK": "OFF",
    }
