"""Renders the reports' Jinja templates."""

from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import plotly
from markupsafe import Markup
from plotly.io.json import to_json_plotly

from fsdcore.present import verdict
from fsdcore.present.buy.tables import as_text
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.svg import svg
from fsdcore.present.style import Figure
from fsdcore.version import __version__

_PLOTLY = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_PAPER, _HALF, _PHONE = 676, 330, 350  # Pixels across. The first is A4 within its margins.
_CHARTS_NEED = "<!-- plotly -->"


def render(template: str, usual_title: str, options: ReportOptions, **parts: Any) -> bytes:
    """Render a template as one self-contained file. Plotly's 5 MB are embedded only if an appendix has charts."""
    charts: list[Figure] = []

    def chart(figure: Figure) -> str:
        charts.append(figure)
        return to_json_plotly(figure)

    def picture(figure: Figure, height: int | None = None) -> Markup:
        wide, narrow = (svg(figure, width, height) for width in (_PAPER, _PHONE))
        return Markup(f'<div class="wide">{wide}</div><div class="narrow">{narrow}</div>')

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "figures_as_text": as_text,
        "chart": chart,
        "picture": picture,
        "half_picture": lambda figure, height: Markup(svg(figure, _HALF, height)),
        "wrapping_table": lambda table: Markup(verdict.table_html(table)),
        "verdicts": lambda rows: Markup(verdict.verdict_html(*rows)),
        "tiles": lambda figures: Markup(verdict.figures_html(figures)),
    }
    page = environment.get_template(template).render(
        title=options.title or usual_title,
        byline=" · ".join(filter(None, (options.author, date.today().isoformat()))),
        version=__version__,
        note=options.note.strip(),
        sections=options.sections,
        style=Markup(verdict.STYLE),
        **parts,
    )
    scripts = (_PLOTLY, Path(__file__).with_name("templates") / "charts.js") if charts else ()
    return page.replace(_CHARTS_NEED, "".join(f"<script>{one.read_text('utf-8')}</script>" for one in scripts)).encode()
