"""Files that are checked before the work, and replaced only when whole."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..engine.errors import IrrigationError
from ..engine.language import tr


def sink_text(value: Any) -> str:
    """A sink's destination as it was written."""
    text = value.sink.staticValue() if hasattr(value, "sink") else value
    return text if isinstance(text, str) else ""


def sink_file(value: Any) -> str:
    """The file that a sink is to be, if it is a plain one."""
    text = sink_text(value)
    return text if os.path.isabs(text) else ""


def require_writable(name: str, target: str) -> None:
    """Refuse a file that could not be written."""
    path = Path(target)
    if not target or target.startswith("/vsi"):
        return
    if (
        not path.parent.is_dir()
        or path.is_dir()
        or not os.access(path if path.exists() else path.parent, os.W_OK)
    ):
        raise IrrigationError(
            tr(
                "{0}: '{1}' cannot be written. Choose a file in a folder that exists and may be "
                "written to.",
                name,
                target,
            )
        )


@contextmanager
def replacing(target: str) -> Iterator[Path]:
    """A draft's path. It and its side files take the target's place once they are whole."""
    path = Path(target)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            yield Path(folder) / path.name
            for file in list(Path(folder).iterdir()):
                file.replace(path.with_name(file.name))
    except OSError as error:
        raise IrrigationError(
            tr(
                "'{0}' cannot be written ({1}). Close it, or choose another file.",
                target,
                error.strerror,
            )
        ) from error
