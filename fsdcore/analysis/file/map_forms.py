"""The Map page's settings in the saved file. Add only fields that have defaults."""

from typing import Annotated, Literal

from msgspec import Meta

from fsdcore.analysis.file.common import Benchmark, Form, Period

Share = Annotated[float, Meta(ge=-1e4, le=1e4)]
Lead = Annotated[float, Meta(ge=-1e6, le=1e6)]
Point = tuple[Share, Share]
View = tuple[Share, Share, Annotated[float, Meta(ge=1e-7, le=1e4)]]  # The middle and the radius.
Layer = Literal["distance", "almost", "second", "returns", "path"]
Click = Literal["inspect", "start"]


class TrioForm(Form, tag="loaded"):
    corners: Annotated[list[str], Meta(min_length=3, max_length=3)] | None = None
    layers: list[Layer] | None = None
    landscape: bool | None = None
    close_up: bool | None = None
    click: Click | None = None
    start_1: float | None = None
    start_2: float | None = None
    drawn_for: str | None = None
    """The picture that the next three belong to."""
    lead: Lead | None = None
    pin: Point | None = None
    view: View | None = None
    assets: list[str] | None = None
    """With the next two, a map from version 1: it has these assets and this rule, whatever the question has."""
    shorts: bool | None = None
    apart: tuple[Benchmark, Period, Period, bool] | None = None
    """Its benchmark, window and skipping, where they were not those of the question."""


class ExampleForm(TrioForm, tag="paper"):
    pass
