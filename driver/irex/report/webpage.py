"""report.html: one file that asks for nothing from the network."""

import base64
import hashlib
import json
from collections.abc import Mapping
from importlib import resources

import jinja2

from irex.report.document import LIMITS, Document


def _asset(name: str) -> str:
    return resources.files("irex.report").joinpath("page", name).read_text("utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def webpage(document: Document, svgs: Mapping[str, bytes], curves: Mapping[str, object]) -> bytes:
    """Figures are images, not inline SVG, so that no two share an id and none can run a script.

    `curves` has what to tell under the pointer for each, from `charts.pointer.readings`.
    """
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"base64": _base64, "kind": lambda block: type(block).__name__}
    script = _asset("tables.js") + _asset("pointer.js")
    page = environment.from_string(_asset("report.html.j2")).render(
        document=document,
        svgs=svgs,
        curves={
            name: json.dumps(each, separators=(",", ":")) for name, each in curves.items() if each
        },
        limits=LIMITS,
        style=_asset("report.css"),
        script=script,
        script_hash=hashlib.sha256(script.encode()).digest(),
    )
    return page.encode("utf-8", "backslashreplace")
