"""The shell of every page: one file, with its styles, scripts and pictures inside it."""

import base64
import io
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from uavsim.version import __version__


def write_page(path: Path, template: str, **values: Any) -> None:
    """`template` is in assets/ and extends page.html, which needs `title`."""
    pages = Environment(
        loader=PackageLoader("uavsim.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters["data_uri"] = data_uri
    page = pages.get_template(template).render(asset=_asset, version=__version__, **values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def data_uri(image: Image.Image) -> str:
    png = io.BytesIO()
    image.save(png, "PNG")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def _asset(name: str) -> str:
    """A script or a style sheet as it is, since an include would read it as a template."""
    return (files("uavsim.report") / "assets" / name).read_text(encoding="utf-8")
