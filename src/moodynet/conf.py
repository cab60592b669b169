"""In a checkout, this stands in for the package `moodynet.conf`, which a wheel makes from the top folder `conf/`."""

import importlib.util
import sys
from pathlib import Path

_spec = importlib.util.spec_from_file_location(__name__, Path(__file__).parents[2] / "conf" / "__init__.py")
assert _spec
sys.modules[__name__] = importlib.util.module_from_spec(_spec)
