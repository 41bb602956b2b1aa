"""The Map page's settings in the saved file. Add only fields that have defaults."""

from typing import Annotated, Literal

from msgspec import Meta

from fsdcore.analysis.file.common import Benchmark, Form, Period

Share = Annotated[float, Meta(ge=-1e4, le=1e4)]
Margin = Annotated[float, Meta(ge=-1e6, le=1e6)]
Point = tuple[Share, Share]
View = tuple[Share, Share, Annotated[float, Meta(ge=1e-7, le=1e4)]]  # The centre's coordinates and the radius.
Layer = Literal["distance", "almost", "second", "returns", "path"]
Click = Literal["inspect", "start"]


class TrioForm(Form, tag="loaded"):
    """The settings of the map of three assets from the loaded data."""

    corners: Annotated[list[str], Meta(min_length=3, max_length=3)] | None = None
    layers: list[Layer] | None = None
    landscape: bool | None = None
    close_up: bool | None = None
    click: Click | None = None
    start_1: float | None = None
    start_2: float | None = None
    drawn_for: str | None = None
    """Identifies the map to which `lead`, `pin` and `view` apply."""
    lead: Margin | None = None
    pin: Point | None = None
    view: View | None = None
    assets: list[str] | None = None
    """A map from version 1 has its own `assets`, `shorts` and `apart`, which override the question's settings."""
    shorts: bool | None = None
    apart: tuple[Benchmark, Period, Period, bool] | None = None
    """The benchmark, first period, last period and `shared_dates` of such a map, if they differ from the question's."""


class ExampleForm(TrioForm, tag="paper"):
    example: Literal["paper", "separate_pieces", "second_order_only", "sharpe_fails"] | None = None
    table: list[Annotated[list[str | None], Meta(min_length=4, max_length=4)]] | None = None
    """The cells of the edited example as they were typed, in percent."""
