"""Version 4 of the saved file. Field names are the file's keys, so never rename one, and give new ones a default.

Versions 2 and 3 need no migration, since they only lack some fields that have defaults.

The other classes that are imported here, `ByName`, and the classes nested in them are written field by field, so the
same rule applies to them.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct, defstruct

from fsdcore.analysis.file.buy_forms import BuyForm
from fsdcore.analysis.file.common import Benchmark, Form, Frequency, Period, Position
from fsdcore.analysis.file.map_forms import ExampleForm, TrioForm
from fsdcore.analysis.sweep_answers import SweepKeyword
from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.data.dataset import NoteKind
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.result import Status
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.method.experiments import Experiment
from fsdcore.studies.trust.backtest.fits import Fit
from fsdcore.studies.trust.backtest.timeline import Plan
from fsdcore.studies.trust.margin_sweep import MarginPoint
from fsdcore.studies.trust.reality_check import RealityCheck

FORMAT, VERSION = "fsdcore analysis", 4
SUFFIX = ".fsd"
ProgressRecord = tuple[float, str, int, float | None, float | None, float | None, float, float]
Windows = Annotated[list[dict[str, Fit]], Meta(min_length=1)]


class Envelope(Struct):
    """The fields that every version has, which are read first to choose a decoder."""

    format: str
    version: int


class Data(Struct):
    name: str
    source: str
    notes: list[str]
    benchmark: str | None
    full_names: dict[str, str]
    sectors: dict[str, str]
    currencies: dict[str, str]
    alerts: list[tuple[str, Period, Period, str]]
    period_name: str | None
    periods: list[Period]
    values: Literal["prices", "returns"]
    columns: dict[str, list[float | None]]
    noun: str = "asset"
    note_kinds: dict[str, NoteKind] | None = None
    """It is None before version 4. This and `price_indices` are then recovered from the notes."""
    price_indices: list[str] = []


# Each term has its own default, so a file need not know of terms that came later.
Terms = defstruct(
    "Terms",
    [(keyword, term.kind.saved_as, getattr(DEFAULTS, keyword)) for keyword, term in TERMS.items()],
    omit_defaults=True,
)


class Question(Struct):
    data: Position
    frequency: Frequency
    assets: list[str]
    benchmark: Benchmark
    first: Period | None
    last: Period | None
    shared_dates: bool
    terms: Terms  # type: ignore[valid-type]
    search: SearchOptions
    mine: CurrentPortfolio | None = None
    benchmark_name: str | None = None
    cash: float | None = None
    benchmark_yield: float | None = None


class WalkForward(Struct):
    """The walk-forward test. Its plan and dates are saved because a later release may choose them differently."""

    first: Period
    last: Period
    plan: Plan
    fits: Windows


class Answer(Struct):
    question: Question
    status: Status
    message: str
    weights: list[float] | None
    closest: list[float] | None
    first_feasible: list[float] | None
    bound: float | None
    stopped: bool
    seconds: float
    history: list[ProgressRecord]
    path: dict[int, list[float]]
    curve: list[MarginPoint]
    almost: list[float] | None = None
    luck: RealityCheck | None = None
    horizon: Annotated[int, Meta(ge=1)] | None = None
    endless_trade: list[float] | None = None
    risk_averse: "Answer | None" = None
    tested: bool = False
    walk: WalkForward | None = None
    by_hand: bool = False


class BacktestForm(Form, tag="backtest"):
    first: Period | None = None
    last: Period | None = None
    window: int | None = None
    every: int | None = None
    expanding: bool | None = None
    bridge: bool | None = None
    rivals: list[str] | None = None
    cost: float | None = None
    fallback: Literal["closest", "previous", "benchmark"] | None = None
    effort: Literal["quick", "normal", "thorough"] | None = None


class EditedWeightsForm(Form, tag="trial"):
    """The user's edits to the proposed weights."""

    way: Literal["round", "edit"] | None = None
    step: float | None = None
    edited_for: str | None = None
    weight_edits: dict[str, dict[str, float | None]] | None = None


class ViewForm(Form, tag="view"):
    trio_source: Literal["paper", "loaded"] | None = None
    zoom: Literal["all", "worst", "middle", "best"] | None = None
    grid: Literal["small", "full"] | None = None
    further: str | None = None
    risk_free: Annotated[float, Meta(ge=-20, le=100)] | None = None
    topic: Literal["lesson", "sorted", "violation", "moves", "bound", "experiments", "words"] | None = None
    data_view: Literal["chart", "coverage", "table"] | None = None


class CompareForm(Form, tag="compare"):
    pair: Annotated[list[str], Meta(min_length=2, max_length=2)] | None = None
    period: str | None = None


class ReportForm(Form, tag="report"):
    title: str | None = None
    author: str | None = None
    note: str | None = None
    sections: list[str] | None = None


AnyForm = TrioForm | ExampleForm | BacktestForm | EditedWeightsForm | BuyForm | CompareForm | ViewForm | ReportForm


class Contents(Envelope):
    datasets: Annotated[list[Data], Meta(min_length=1)]
    question: Question
    set_aside: list[Question]
    forms: list[AnyForm]
    answers: list[Answer]
    backtest: tuple[Question, Plan, Windows] | None
    experiment: tuple[Question, Experiment] | None
    sweeps: dict[SweepKeyword, Annotated[list[Answer], Meta(min_length=1)]] = {}
