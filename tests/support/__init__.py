"""What the tests and benchmarks share. Importing it makes `irrigation_designer` importable."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

if "irrigation_designer" not in sys.modules:
    _spec = importlib.util.spec_from_file_location(
        "irrigation_designer", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules["irrigation_designer"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["irrigation_designer"])
