"""Print pyproject.toml's requirements for users, each pinned to its lowest allowed version."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
requirements = list(project["dependencies"])
for extra, own in project["optional-dependencies"].items():
    requirements += own if extra not in ("bench", "dev") else []
for requirement in requirements:
    if not (bound := re.fullmatch(r"([\w.\[\],-]+)>=([\w.]+)(,[^;]*)?(;.*)?", requirement)):
        raise SystemExit(f"{requirement} needs a lower bound, as NAME>=VERSION")
    print(f"{bound[1]}=={bound[2]}{bound[4] or ''}")
