"""Print pip's constraints for the lowest versions that `pyproject.toml` allows."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_bytes().decode()
    project = tomllib.loads(text)["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
        floor = re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)", requirement)
        if floor:
            print(f"{floor[1]}=={floor[2]}")
