"""Build the zip that QGIS installs: package.py FOLDER"""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_SHIPPED = (
    "metadata.txt",
    "LICENSE",
    "README.md",
    "__init__.py",
    "plugin.py",
    "engine/**/*.py",
    "engine/**/*.json",
    "processing_provider/**/*.py",
    "processing_provider/**/*.model3",
    "dialogs/**/*.py",
    "docs/*.md",
    "docs/pictures/*.png",
    "icons/*.svg",
    "i18n/*.mo",
)


def build_zip(folder: Path) -> Path:
    """The same bytes for the same sources."""
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", "utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"irrigation_designer-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(path for pattern in _SHIPPED for path in ROOT.glob(pattern)):
            entry = zipfile.ZipInfo(f"irrigation_designer/{path.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
