"""Prints a pin at the lower bound of each extra's packages, and then of the required ones."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in chain(*project["optional-dependencies"].values(), project["dependencies"]):
    name, bound = requirement.split(">=")
    print(f"{name}=={bound}")
