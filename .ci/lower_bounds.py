"""Prints a pin at the lower bound of each required package, and of each extra's."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in chain(*project["optional-dependencies"].values(), project["dependencies"]):
    name, bound = requirement.split(">=")
    print(f"{name}=={bound}")
