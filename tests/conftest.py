"""Loads the checkout under the package's name, whatever its folder is called."""

import support  # noqa: F401
