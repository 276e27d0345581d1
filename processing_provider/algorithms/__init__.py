"""The algorithms, one to a file."""

import pkgutil
from importlib import import_module

from ..base import Algorithm

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
ALGORITHMS = tuple(
    each for each in Algorithm.__subclasses__() if each.__module__.startswith(__name__)
)
