"""What the map shows, worked out from a question and the page's saved settings. The page and the report share it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.file.questions import opened_benchmark
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.dominance import Array
from fsdcore.errors import InputError
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.map import corners as naming
from fsdcore.present.map.corners import Corner
from fsdcore.studies.map.plane import Plane
from fsdcore.studies.map.region import PLANE_RADIUS
from fsdcore.studies.map.trio_map import TrioMap

Settings = Mapping[str, Any]
"""The fields of `TrioForm`. Those that are not set may be missing or None."""
OLD_FIELDS = ("assets", "shorts", "apart")


def asked_by(question: Question, settings: Settings) -> Question:
    """A map from format 1 has three assets, a rule on short sales and perhaps a window of its own, and no limits."""
    assets, shorts, apart = (settings.get(name) for name in OLD_FIELDS)
    if assets is None and shorts is None and apart is None:
        return question
    chosen = question.selection.assets[:3] if assets is None else assets
    selection = replace(question.selection, assets=tuple(chosen))
    if apart is not None:
        benchmark, first, last, skipping = apart
        selection = replace(
            selection, benchmark=opened_benchmark(benchmark), first=first, last=last, shared_dates=skipping
        )
    question = question if apart is None else question.with_benchmark_yield(None)
    return replace(question, selection=selection, terms=Terms(min_weight=0.0 if shorts is False else None))


def holdings_of(answer: Answer | None, question: Question) -> pd.Series | None:
    """Return the holdings of the answer's portfolio, provided that it answers this question."""
    if answer is None or answer.question.changes_from(question, ignoring=(Change.SEARCH,)):
        return None
    shown = Comparison.of(answer.result)
    return None if shown is None else shown.holdings


@dataclass(frozen=True, eq=False)
class Choice:
    """The three chosen corners, and the other options for them."""

    question: Question
    answer: pd.Series | None
    chosen: list[str]
    options: dict[str, Corner]
    note: str

    @classmethod
    def of(cls, question: Question, answer: pd.Series | None, wanted: list[str] | None) -> Self:
        assets = question.selection.assets
        if len(assets) < 3:
            raise InputError(
                f"A map needs three corners, and the question has only {len(assets)} assets. Add another above, or see"
                " the small examples."
            )
        options = naming.corner_options(question, answer, wanted or ())
        if wanted is not None and all(corner in options for corner in wanted):
            return cls(question, answer, wanted, options, "")
        if len(assets) == 3:
            chosen = list(map(naming.of_asset, assets))
        else:
            chosen = naming.promising(question) if answer is None else naming.through(question, answer)
        note = ""
        if wanted is not None:  # The corners that can stay do.
            spare = (one for one in dict.fromkeys([*chosen, *map(naming.of_asset, assets)]) if one in options)
            spare = (one for one in spare if one not in wanted)
            chosen = [corner if corner in options else next(spare) for corner in wanted]
            note = "A corner had nothing left to hold, or is no longer part of the question, so it was replaced."
        options = naming.corner_options(question, answer, chosen)
        if naming.REST in chosen and naming.REST not in options:
            return cls.of(question, answer, chosen)
        return cls(question, answer, chosen, options, note)

    @property
    def corners(self) -> list[Corner]:
        return [self.options[corner] for corner in self.chosen]


@dataclass(frozen=True, eq=False)
class Subject:
    choice: Choice
    plane: Plane

    @classmethod
    def of(cls, choice: Choice) -> Self:
        return cls(choice, naming.plane_of(choice.question, choice.corners))

    @property
    def question(self) -> Question:
        return self.choice.question

    @property
    def is_slice(self) -> bool:
        """Whether the question allows portfolios that are not on the map."""
        assets = len(self.question.selection.assets)
        return assets > 3 or self.plane.corners.shape[1] > assets

    @cached_property
    def key(self) -> str:
        """A digest of the picture, which keeps a pin, a zoom or a trial margin from being applied to another one."""
        problem = self.plane.problem
        arrays = (self.plane.corners, self.plane.returns, problem.benchmark.to_numpy())
        digest = hashlib.sha256(b"".join((array.round(10) + 0.0).tobytes() for array in arrays))
        digest.update(repr((problem.order, float(problem.margin))).encode())
        return digest.hexdigest()[:16]

    @cached_property
    def landmarks(self) -> dict[str, Array]:
        """The answer and the user's own portfolio, where the plane passes through them."""
        columns, options = self.plane.problem.returns.columns, self.choice.options
        found: dict[str, Array] = {}
        for kind in (naming.ANSWER, naming.OWN):
            if kind in options and set(options[kind].weights) <= set(columns):
                point = self.plane.point_of(np.array([options[kind].weights.get(name, 0.0) for name in columns]))
                found |= {} if point is None else {kind: point}
        return found

    def mapped(self, lead: float | None = None) -> TrioMap:
        plane = self.plane if lead is None else replace(self.plane, problem=replace(self.plane.problem, margin=lead))
        return TrioMap.of(plane, np.array(list(self.landmarks.values())).reshape(-1, 2))

    def own(self, settings: Settings, name: str) -> Any:
        """Return a setting only if it was made on this picture."""
        return settings.get(name) if settings.get("drawn_for") == self.key else None

    def weights(self, point: Array) -> pd.Series:
        return pd.Series(self.plane.weights(point), self.plane.problem.returns.columns)


def start_of(settings: Settings, usual: tuple[float, float] = (20.0, 20.0)) -> tuple[float, float]:
    """Return the starting point of the paper's algorithm as fractions. It is saved in percent."""
    given = [settings.get("start_1"), settings.get("start_2")]
    percents = [default if value is None else value for value, default in zip(given, usual, strict=True)]
    first, second = np.clip(np.array(percents) / 100, -PLANE_RADIUS, PLANE_RADIUS).tolist()
    return first, second
