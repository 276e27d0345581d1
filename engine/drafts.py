"""Files are written beside their targets, and take their places all together or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .errors import IrrigationError
from .language import tr

_PREFIX = ".irrigation-"


@contextmanager
def writing(target: object) -> Iterator[None]:
    """Words a failure of the disk for the user."""
    try:
        yield
    except OSError as error:
        raise IrrigationError(
            tr(
                "'{0}' cannot be written ({1}). Close it wherever it is open, free some disk "
                "space, or choose another place.",
                target,
                error.strerror or error,
            )
        ) from error


class Drafts(ExitStack):
    """On leaving, all that was not delivered is removed."""

    def __init__(self) -> None:
        super().__init__()
        self._homes: dict[Path, Path] = {}  # by the folder of the drafts
        self._retired: list[Path] = []
        self._holding_originals: set[Path] = set()

    def scratch(self, home: Path) -> Path:
        """A hidden folder in `home`. Windows would keep the files of tempfile's folders private."""
        folder = home / f"{_PREFIX}{secrets.token_hex(4)}"
        folder.mkdir()
        self.callback(self._remove, folder)
        return folder

    def folder_for(self, home: Path) -> Path:
        """A folder whose files will go to `home`, which is made if need be."""
        existing = next(each for each in (home, *home.absolute().parents) if each.exists())
        folder = self.scratch(existing)
        self._homes[folder] = home
        return folder

    def retire(self, file: Path) -> None:
        """Have a file removed on delivery, such as the index of one that is replaced."""
        self._retired.append(file)

    def moves(self) -> list[tuple[Path, Path]]:
        """Each draft, and the place that it will take."""
        return [
            (file, home / file.name)
            for folder, home in self._homes.items()
            for file in sorted(folder.iterdir())
        ]

    @contextmanager
    def delivered(self) -> Iterator[None]:
        """Puts the drafts in place, and everything back as it was if that or the body fails."""
        moves = self.moves()
        for draft, target in moves:
            with writing(target):
                _flush(draft)
        with ExitStack() as undo:
            for file in dict.fromkeys([*self._retired, *(target for _, target in moves)]):
                with writing(file):
                    self._set_aside(file, undo)
            for draft, target in {target: (d, target) for d, target in moves}.values():
                with writing(target):
                    _make_folder(target.parent, undo)
                    draft.replace(target)
                    undo.callback(target.replace, draft)
            yield
            undo.pop_all()
        self._holding_originals.clear()

    def deliver(self) -> None:
        with self.delivered():
            return

    def _set_aside(self, file: Path, undo: ExitStack) -> None:
        if not os.path.lexists(file):
            return
        if file.is_dir() and file.suffix.lower() != ".gdb":
            raise OSError(tr("it is a folder"))
        folder = self.scratch(file.parent)
        file.replace(folder / file.name)
        self._holding_originals.add(folder)
        undo.callback(self._put_back, folder, file)

    def _put_back(self, folder: Path, file: Path) -> None:
        with writing(file):
            (folder / file.name).replace(file)
        self._holding_originals.discard(folder)

    def _remove(self, folder: Path) -> None:
        if folder not in self._holding_originals:  # one that could not go back is still the user's
            shutil.rmtree(folder, ignore_errors=True)


def write_text(path: str | Path, text: str) -> None:
    """Write one file whole, or leave the earlier one as it is."""
    target = Path(os.path.realpath(path))
    with Drafts() as drafts, writing(path):
        if not target.parent.is_dir():
            raise OSError(tr("its folder does not exist"))
        (drafts.folder_for(target.parent) / target.name).write_text(text, "utf-8")
        drafts.deliver()


def _flush(draft: Path) -> None:
    """A network drive may report a full disk only now."""
    if draft.is_file():
        with draft.open("rb+") as file:
            os.fsync(file.fileno())


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.exists():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)
