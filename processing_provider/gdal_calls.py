"""GDAL fails with None or with an exception, as any other plugin may have chosen."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from osgeo import gdal


def or_none(call: Any, *arguments: Any, **options: Any) -> Any:
    """What a call gives, or None if it fails."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return call(*arguments, **options)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()


@contextmanager
def strictly() -> Iterator[None]:
    """Whatever GDAL reports as failed within, also on closing a file, becomes an OSError."""
    failures: list[str] = []

    def note(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0].strip().rstrip("."))


def made(result: Any) -> Any:
    """The result of a call that gives None on failure."""
    if result is None:
        raise OSError(gdal.GetLastErrorMsg().strip().rstrip("."))
    return result


def done(status: int) -> None:
    """The same for a call that gives a status."""
    if status:
        made(None)


@contextmanager
def configured(option: str, value: str) -> Iterator[None]:
    """One of GDAL's options, for this thread alone."""
    earlier = gdal.GetThreadLocalConfigOption(option, None)
    gdal.SetThreadLocalConfigOption(option, value)
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption(option, earlier)
