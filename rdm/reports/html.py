"""HTML from the Jinja templates in templates/. They escape everything, so text stays text."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from rdm.reports import charts
from rdm.utils.paths import TEMPLATES
from rdm.utils.resources import address_space_bytes

_CHART_WIDTH = 680  # pixels, which fits a printed page
_RESERVED_TO_DRAW = 80e9  # bytes. vl-convert uses few of them, but aborts Python if it is refused


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )


def render(template: str, /, **values: Any) -> Markup:
    """Fill in a template, named by its path within templates/ with no `.html`."""
    return Markup(_environment().get_template(f"{template}.html").render(values))


def caution_boxes(texts: Iterable[str]) -> Markup:
    """Render each caution as a box of its own."""
    return render("cautions", cautions=texts)


def footnotes(texts: Iterable[str]) -> Markup:
    """Render notes in small type, leaving out any that is empty."""
    return render("footnotes", footnotes=[text for text in texts if text])


def why_no_charts() -> str:
    """Say why this process cannot draw charts into files, or return "" if it can."""
    if address_space_bytes() >= _RESERVED_TO_DRAW:
        return ""
    return "Charts are left out, because they cannot be drawn under this memory limit (ulimit -v)."


def svg(chart: "charts.palette.Chart", width: int = _CHART_WIDTH) -> Markup:
    """Draw a chart as SVG, for a file that has no script and fetches nothing, or say why not."""
    if reason := why_no_charts():
        return footnotes([reason])
    import vl_convert  # large, and needed only here

    spec = charts.palette.styled(chart).to_dict()
    if "facet" not in spec:
        spec |= {"width": width, "autosize": {"type": "fit", "contains": "padding"}}
    return Markup(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
