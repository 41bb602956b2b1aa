"""Shows a Plotly figure that is updated in place.

`st.plotly_chart` is rebuilt whenever its figure changes, so it blinks and loses the zoom, and it
reports clicks only on data points.
"""

from collections.abc import Callable
from pathlib import Path

import plotly
import streamlit as st
from plotly.io.json import to_json_plotly
from streamlit.components import v1, v2

from fsdcore.present.style import Figure

_SCRIPT = "".join(
    Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("chart_export.js", "chart.js")
)
_PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


def plotly_source() -> str:
    """Declaring the folder makes the server serve the installed plotly.js, so nothing comes from outside."""
    library = v1.declare_component("plotly", path=_PLOTLY_FOLDER)
    return f"component/{library.name}/plotly.min.js?v={plotly.__version__}"


def chart(
    figure: Figure,
    *,
    key: str,
    summary: str,
    view: object = None,
    on_click: Callable[[float, float], None] | None = None,
) -> None:
    """Draw a figure. The user's zoom is kept until `view` changes. `summary` is the title of its downloads."""

    def clicked() -> None:
        if on_click is not None and (point := st.session_state.get(key, {}).get("click")):
            on_click(float(point[0]), float(point[1]))

    # Registering is per server, not per process, and repeating it is harmless.
    v2.component("fsd_chart", js=_SCRIPT, isolate_styles=False)(
        key=key,
        data={
            "figure": to_json_plotly(figure),
            "library": plotly_source(),
            "view": str(view),
            "summary": summary,
            "clickable": on_click is not None,
        },
        on_click_change=clicked,
    )
