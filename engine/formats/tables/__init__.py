"""The one reader for users' tables: any usual delimiter, decimal mark, title, header or unit."""

from .header import Column
from .records import Record
from .sheet import Sheet

__all__ = ["Column", "Record", "Sheet"]
