"""The shell of every page: one file, with its styles, scripts and pictures inside it."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from numpy.typing import ArrayLike
from PIL import Image

from uavsim.version import __version__


def write_page(path: Path, kind: str, **values: Any) -> None:
    """Fill `kind`/assets/`kind`.html. It extends page.html, which needs `title`."""
    assets = ChoiceLoader(
        [PackageLoader(f"uavsim.report.{part}", "assets") for part in (kind, "drawing")]
    )
    pages = Environment(
        loader=assets,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters["data_uri"] = data_uri
    # A script or a style sheet as it is, since an include would read it as a template.
    pages.globals["asset"] = lambda name: assets.get_source(pages, name)[0]
    page = pages.get_template(f"{kind}.html").render(version=__version__, **values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array as base64, a third the size of JSON. `unpack` in common.js lists the dtypes."""
    raw = np.asarray(values).astype(f"<{dtype}").tobytes()
    return {"dtype": dtype, "base64": base64.b64encode(raw).decode()}


def data_uri(image: Image.Image | Path) -> str:
    """Of a picture, or of a PNG file, which need not be compressed again."""
    if isinstance(image, Path):
        png = image.read_bytes()
    else:
        image.save(stream := io.BytesIO(), "PNG")
        png = stream.getvalue()
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
