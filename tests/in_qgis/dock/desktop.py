"""Starts the QGIS desktop on a virtual 1366 × 768 screen, with the zip in an empty profile."""

import json
import subprocess

from support.installed import environment, install, program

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
import json, os, runpy, sys, traceback, warnings
from qgis.PyQt.QtCore import QTimer

def _play():
    raised = []
    for kind in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
        warnings.filterwarnings("error", category=kind, module="irrigation_designer")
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
    profile = install(home)
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(_SETTINGS)
    start, answer = home / "start.py", home / "answer.json"
    start.write_text(_START.format(script=str(script), arguments=arguments, answer=str(answer)))
    done = subprocess.run(
        ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "timeout", "280", program("qgis")]
        + ["--nologo", "--noversioncheck", "--profiles-path", str(home), "--code", str(start)],
        env=environment(home),
        capture_output=True,
        text=True,
    )
    assert answer.exists(), done.stdout + done.stderr
    told = json.loads(answer.read_text())
    assert not told["raised"], "\n".join(told["raised"])
    return told["outcome"]
