"""Self-contained HTML pages. Templates escape all text; the plotting library is inlined."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ..version import __version__

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f", "#000000")
"""Okabe and Ito's, which readers with colour blindness can tell apart."""

LIMIT_LINE = {"color": "#b00020", "dash": "dash", "width": 1}


def write_page(path: Path, template: str, **context: Any) -> None:
    templates = Environment(
        loader=PackageLoader(__package__ or ""), autoescape=True, undefined=StrictUndefined
    )
    templates.filters["plot"] = _plot
    page = templates.get_template(template)
    html = page.render(context, version=__version__, plotly=Markup(get_plotlyjs()))
    path.write_text(html, encoding="utf-8", errors="replace")


def style(figure: Any, height: int) -> Any:
    margin = {"l": 70, "r": 20, "t": 30, "b": 45}
    return figure.update_layout(template="plotly_white", height=height, margin=margin)


def _plot(figure: Any, name: str) -> Markup:
    """Figures hold no text of the user's, as Plotly would read markup in it."""
    config = {"displaylogo": False, "responsive": True}
    options = {"full_html": False, "include_plotlyjs": False, "auto_play": False}
    return Markup(figure.to_html(div_id=name, config=config, **options))
