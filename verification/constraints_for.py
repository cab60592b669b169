"""Print `constraints.txt` as another system reads it: `python verification/constraints_for.py darwin x86_64`.

pip's --platform picks the wheels for another system, but still judges the markers by this one.
"""

import sys
from pathlib import Path

from packaging.requirements import Requirement

system = {"sys_platform": sys.argv[1], "platform_machine": sys.argv[2]}
for line in (Path(__file__).parents[1] / "constraints.txt").read_text().splitlines():
    if line and not line.startswith("#"):
        pin = Requirement(line)
        if not pin.marker or pin.marker.evaluate(system):
            print(f"{pin.name}{pin.specifier}")
