"""What the plugin repository, Qt 6 and the translations ask of the source."""

import ast
import configparser
import gettext
import importlib.util
import json
import runpy
import string
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import polib
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.language import use_language
from irrigation_designer.engine.sample import sample_farm
from irrigation_designer.engine.workflow.reporting import design_report
from support import ROOT

WITH_QT = [
    ROOT / "plugin.py",
    *ROOT.glob("dialogs/**/*.py"),
    *ROOT.glob("processing_provider/**/*.py"),
]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    built = runpy.run_path(str(ROOT / "scripts" / "package.py"))["build_zip"](folder)
    assert built.stat().st_size < 25e6
    with zipfile.ZipFile(built) as archive:
        archive.extractall(folder / "out")
    (plugin,) = (folder / "out").iterdir()
    return plugin


def test_the_zip_holds_a_licence_readable_metadata_and_nothing_compiled(unpacked):
    metadata = configparser.ConfigParser()
    metadata.read(unpacked / "metadata.txt", "utf-8")
    general = dict(metadata["general"])
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()
    assert (unpacked / "LICENSE").exists() and (unpacked / general["icon"]).exists()
    assert {file.suffix for file in unpacked.rglob("*")} <= {
        "",
        ".py",
        ".json",
        ".svg",
        ".png",
        ".txt",
        ".md",
        ".mo",
        ".model3",
    }


def test_bandit_and_detect_secrets_find_nothing(unpacked):
    pytest.importorskip("bandit", reason="the scanners are installed with the engine's tools")

    def scan(*words):
        done = subprocess.run(
            [sys.executable, "-m", *words], cwd=unpacked, capture_output=True, text=True
        )
        return json.loads(done.stdout)["results"]

    assert scan("bandit", "-q", "-r", ".", "-f", "json") == []
    assert scan("detect_secrets", "scan", "--all-files", "--no-verify") == {}


@cache
def qt6_classes():
    """From PyQt6's own stubs, which need no display libraries."""
    found = importlib.util.find_spec("PyQt6") or pytest.skip(
        "PyQt6 is installed with the engine's tools"
    )
    stubs = Path(found.submodule_search_locations[0]).glob("Qt*.pyi")
    return {
        stub.stem: ast.parse(stub.read_text("utf-8"))
        for stub in stubs
        if stub.stem in ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtTest")
    }


def member(owner, name):
    for node in owner.body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        if name in (getattr(node, "name", None), *(getattr(each, "id", None) for each in targets)):
            return node
    for base in getattr(owner, "bases", ()):
        for module in qt6_classes().values():
            parent = member(module, ast.unparse(base).split(".")[-1])
            if (
                isinstance(parent, ast.ClassDef)
                and parent is not owner
                and (found := member(parent, name))
            ):
                return found
    return None


def test_every_qt_name_and_enum_exists_in_pyqt6():
    modules, missing = qt6_classes(), []
    for file in WITH_QT:
        tree, names = ast.parse(file.read_text("utf-8")), {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt.Qt"):
                # qgis.PyQt offers these under their old module in both versions.
                moved = {"QAction": "QtGui", "QActionGroup": "QtGui", "QShortcut": "QtGui"}
                names |= {
                    a.name: member(modules[moved.get(a.name, node.module.split(".")[-1])], a.name)
                    for a in node.names
                }
            assert not (
                isinstance(node, ast.ImportFrom) and (node.module or "").startswith("PyQt")
            ), file
        missing += [
            (file.name, name)
            for name, found in names.items()
            if found is None and name != "pyqtSignal"
        ]
        for node in (each for each in ast.walk(tree) if isinstance(each, ast.Attribute)):
            first, *rest = ast.unparse(node).split("(")[0].split(".")
            found = names.get(first)
            for name in rest:
                if (
                    isinstance(found, ast.ClassDef)
                    and name.isidentifier()
                    and (found := member(found, name)) is None
                ):
                    missing.append((file.name, ast.unparse(node)))
            assert node.attr not in ("exec_", "trapz", "trapezoid"), file
    assert missing == []


def test_spanish_is_complete_compiled_and_keeps_every_placeholder():
    def fields(text):
        return sorted({(name, form) for _, name, form, _ in string.Formatter().parse(text) if name})

    texts = runpy.run_path(str(ROOT / "scripts" / "translations.py"))["texts"]()
    written = {entry.msgid: entry.msgstr for entry in polib.pofile(str(ROOT / "i18n" / "es.po"))}
    with (ROOT / "i18n" / "es.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    assert [text for text in texts if not written.get(text)] == []
    for text in texts:
        assert compiled.gettext(text) == written[text]
        assert "{0" not in text or fields(text) == fields(written[text]), text


def test_errors_and_reports_come_in_spanish_with_the_same_figures():
    farm = sample_farm()
    english = engine.design(farm.terrain, farm.parcel, farm.source, search="off")
    use_language("es_MX")
    try:
        spanish = engine.design(farm.terrain, farm.parcel, farm.source, search="off")
        report = design_report(spanish)
        with pytest.raises(engine.IrrigationError, match="MDE"):
            engine.design(farm.terrain, farm.parcel, (0, 0))
    finally:
        use_language("en")
    assert spanish.figures == english.figures
    assert "aspersor" in report
    assert not any(word in report for word in ("Design rules", "Where the water", "Mean rate"))
