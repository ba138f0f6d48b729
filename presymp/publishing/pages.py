"""What the HTML pages share. Each is one file that works offline."""

import base64
from pathlib import Path

import jinja2

from presymp.views.render import printable


def template(name: str) -> jinja2.Template:
    """Whatever it is given stays text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template(name)


def embedded(svg: bytes, caption: str) -> dict[str, str]:
    return {"data": base64.b64encode(svg).decode(), "caption": caption}
