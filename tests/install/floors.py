"""Prints, as constraints for pip, the lowest version of everything that a user installs."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["server"], *extras["pandas"]):
    if not (floor := re.fullmatch(r"([\w.-]+)>=([\w.]+)(,<[\w.]+)?(;.+)?", requirement)):
        sys.exit(f"{requirement} is not of the form name>=version or name>=version,<version")
    print(f"{floor[1]}=={floor[2]}")
