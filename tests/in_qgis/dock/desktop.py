"""Starts the QGIS desktop on a virtual 1366 × 768 screen, with the zip in an empty profile."""

import json
import runpy
import subprocess
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
_SETTINGS = """[PythonPlugins]
irrigation_designer=true
[qgis]
checkVersion=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
NewsFeed\\httpfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""
_START = """
import json, os, runpy, sys, traceback
from qgis.PyQt.QtCore import QTimer

def _play():
    raised = []
    sys.excepthook = lambda *error: raised.append("".join(traceback.format_exception(*error)))
    try:
        outcome = runpy.run_path({script!r})["play"](*{arguments!r})
    except BaseException:
        outcome = None
        raised.append(traceback.format_exc())
    with open({answer!r}, "w") as file:
        json.dump({{"outcome": outcome, "raised": raised}}, file)
    os._exit(0)

QTimer.singleShot(0, _play)
"""


def in_desktop(home, script, *arguments):
    """What the script's `play(*arguments)` returns there."""
    profile = home / "profiles" / "default"
    built = runpy.run_path(str(ROOT / "scripts" / "package.py"))["build_zip"](home)
    with zipfile.ZipFile(built) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(_SETTINGS)
    start, answer = home / "start.py", home / "answer.json"
    start.write_text(_START.format(script=str(script), arguments=arguments, answer=str(answer)))
    done = subprocess.run(
        ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "timeout", "280", "qgis", "--nologo"]
        + ["--noversioncheck", "--profiles-path", str(home), "--code", str(start)],
        env={"PATH": "/usr/bin:/bin", "HOME": str(home), "LANG": "C.UTF-8", "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert answer.exists(), done.stdout + done.stderr
    told = json.loads(answer.read_text())
    assert not told["raised"], "\n".join(told["raised"])
    return told["outcome"]
