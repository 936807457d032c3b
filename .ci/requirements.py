"""Prints the required packages and every extra's. pip would compile the core to learn them."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
print(*chain(*project["optional-dependencies"].values(), project["dependencies"]), sep="\n")
