"""Prints each dependency at the lowest version that pyproject.toml allows, for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = [
    it for name, own in project["optional-dependencies"].items() if name != "dev" for it in own
]
for requirement in project["dependencies"] + extras:
    name, bounds = requirement.split(">=")
    print(f"{name}=={bounds.partition(',')[0]}")
