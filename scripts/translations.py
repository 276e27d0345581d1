"""Keep i18n/ up to date: translations.py update | compile"""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

ROOT = Path(__file__).resolve().parents[1]
_SOURCES = ("plugin.py", "engine/**/*.py", "processing_provider/**/*.py", "dialogs/**/*.py")


def texts() -> dict[str, str]:
    """Every text that a user reads, with the first file that holds it."""
    found: dict[str, str] = {}
    for file in sorted(file for pattern in _SOURCES for file in ROOT.glob(pattern)):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            for text in filter(None, _texts_of(node)):
                found.setdefault(text, file.relative_to(ROOT).as_posix())
    return found


def _texts_of(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
        if getattr(node.func, "id", getattr(node.func, "attr", "")) in ("tr", "later"):
            yield node.args[0].value
    elif isinstance(node, ast.ClassDef) and any(
        getattr(b, "id", "") == "Algorithm" for b in node.bases
    ):
        yield from (
            " ".join(part.split()) for part in (ast.get_docstring(node) or "").split("\n\n")
        )


def update(file: Path) -> None:
    """Add new texts, untranslated, and drop those that are gone."""
    catalogue = polib.pofile(str(file), wrapwidth=0)
    known = {entry.msgid: entry.msgstr for entry in catalogue}
    catalogue[:] = [
        polib.POEntry(msgid=text, msgstr=known.get(text, ""), occurrences=[(source, "")])
        for text, source in texts().items()
    ]
    catalogue.save()
    print(
        f"{file.name}: {len(catalogue.untranslated_entries())} of {len(catalogue)} are untranslated"
    )


if __name__ == "__main__":
    for each in sorted((ROOT / "i18n").glob("*.po")):
        if sys.argv[1] == "update":
            update(each)
        else:
            polib.pofile(str(each)).save_as_mofile(str(each.with_suffix(".mo")))
