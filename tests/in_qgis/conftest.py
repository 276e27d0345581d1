"""Every test here runs in a real QGIS."""

import pytest
from qgis.core import QgsProject

from support.application import start

start()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def farm(tmp_path_factory):
    from irrigation_designer.processing_provider.sample import write_sample

    return write_sample(tmp_path_factory.mktemp("farm"))


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    from support.runs import sound_inputs

    return sound_inputs(tmp_path_factory.mktemp("inputs"))
