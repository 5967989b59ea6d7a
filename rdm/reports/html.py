"""HTML files that have no script and fetch nothing."""

from rdm.reports.charts.palette import Chart, styled
from rdm.ui.markdown import Html, tag
from rdm.utils.paths import TEMPLATES

_STYLE = TEMPLATES / "document.css"
_META = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'


def document(title: str, *body: Html) -> str:
    head = tag(
        "head", Html(_META), tag("title", title), tag("style", Html(_STYLE.read_text("utf-8")))
    )
    return "<!doctype html>" + tag("html", head, tag("body", tag("h1", title), *body), lang="en")


def section(heading: str, *parts: Html) -> Html:
    return tag("section", tag("h2", heading), *parts)


def figure(chart: Chart) -> Html:
    import vl_convert  # large, and needed only here

    spec = styled(chart).to_dict()
    if "facet" not in spec:
        spec |= {"width": 680, "autosize": {"type": "fit", "contains": "padding"}}
    return tag("figure", Html(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])))
