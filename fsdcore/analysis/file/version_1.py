"""Version 1 of the saved file, and its migration. It stored the question as the values of one page's widgets."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from fsdcore.analysis.file import schema
from fsdcore.analysis.file.common import Frequency, Period, Position
from fsdcore.analysis.file.datasets import opened_dataset
from fsdcore.analysis.file.questions import saved_benchmark, saved_question, saved_terms
from fsdcore.analysis.question import Question, at_frequency
from fsdcore.constraints.kinds import ByName
from fsdcore.constraints.terms import Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.frequency import FREQUENCIES
from fsdcore.data.selection import Benchmark, SyntheticBenchmark, require_columns
from fsdcore.errors import InputError
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.method.experiments import Experiment
from fsdcore.studies.trust.backtest.timeline import Plan

Limit = float | dict[str, float | None] | None
Origin = tuple[int, Frequency]  # The index of the loaded data behind a stored dataset, and its frequency.
_LEAST, _MOST, _GROUP = "Least, %", "Most, %", "Group"


class SavedTerms(Struct, omit_defaults=True):
    order: int = 1
    objective: str = "max_return"
    risk_aversion: float | None = None
    margin: float = 0.0
    min_weight: Limit = 0.0
    max_weight: Limit = None
    max_short: float | None = None
    groups: dict[str, list[str]] | None = None
    min_group_weight: Limit = None
    max_group_weight: Limit = None


class Request(Struct):
    """The question of one answer, backtest or experiment."""

    dataset: Position
    assets: list[str]
    benchmark: str | dict[str, float] | None
    first: Period | None
    last: Period | None
    shared_dates: bool
    terms: SavedTerms
    search: dict[str, str | int | None]
    plan: Plan | None


class Choices(Struct, kw_only=True):
    """The widgets for the window, the assets and the benchmark, which several pages had."""

    dataset: Position
    first: Period | None = None
    last: Period | None = None
    shared_dates: bool | None = None
    assets: list[str] | None = None
    benchmark_kind: Literal["column", "equal", "own"] | None = None
    benchmark: str | None = None
    holdings: list[str] | None = None
    shares: dict[str, float | None] = {}
    shares_typed: bool | None = None


class FindForm(Choices):
    order: Literal[1, 2] | None = None
    objective: Literal["max_return", "min_volatility", "mean_volatility", "max_margin"] | None = None
    risk_aversion: float | None = None
    margin: float | None = None
    shorts: Literal["none", "capped", "unlimited"] | None = None
    cap: float | None = None
    min: float | None = None
    max: float | None = None
    by_asset: bool | None = None
    asset_limits: dict[str, dict[str, float | str | None]] | None = None
    group_limits: dict[str, dict[str, float | None]] | None = None
    method: Literal["auto", "paper"] | None = None
    effort: Literal["quick", "normal", "thorough"] | None = None
    seed: int | None = None


class Contents(schema.Envelope):
    datasets: Annotated[list[schema.Data], Meta(min_length=1)]
    frequency: Frequency
    forms: list[dict[str, Any]]
    answers: list[dict[str, Any]]
    backtest: tuple[Request, schema.Windows] | None
    experiment: tuple[Request, Experiment] | None


def migrate(text: bytes) -> tuple[schema.Contents, list[Dataset]]:
    """Return the same analysis in the current version's schema, together with its opened datasets."""
    old = msgspec.json.decode(text, type=Contents)
    for stored in (stored for stored in old.datasets if stored.name == "20 US stocks and the S&P 500"):
        stored.noun = "US stock"  # Version 1 lacked this field, which the sample now has.
    datasets = list(map(opened_dataset, old.datasets))
    origins = [_origin(position, datasets) for position in range(len(datasets))]

    def usual(origin: Origin) -> Question:
        return Question.default(datasets[origin[0]], origin[1])

    asked: dict[Origin, Question] = {}
    for form in (msgspec.convert(form, FindForm) for form in old.forms if form["page"] == "find"):
        asked[origins[form.dataset]] = _question(form, usual(origins[form.dataset]))
    current: Origin = 0, old.frequency
    for trial in [form for form in old.forms if form["page"] == "trial"]:
        origin = origins[msgspec.convert(trial, Choices).dataset]
        if prices := _move_whole_shares(trial, old.forms):
            question = asked.get(origin) or usual(origin)
            asked[origin] = replace(question, mine=question.mine.with_prices(prices))

    def request(saved: Request) -> schema.Question:
        terms = saved_terms(Terms(**msgspec.structs.asdict(saved.terms)))
        chosen = saved.assets, saved.benchmark, saved.first, saved.last, saved.shared_dates
        data, frequency = origins[saved.dataset]
        return schema.Question(data, frequency, *chosen, terms, msgspec.convert(saved.search, SearchOptions))

    def answer(saved: dict[str, Any]) -> schema.Answer:
        question = request(msgspec.convert(saved["request"], Request))
        # Version 1 kept a single near miss, so that one also serves as the almost dominating portfolio.
        almost = saved["closest"] if saved["request"]["terms"].get("order", 1) == 1 else None
        return msgspec.convert(
            saved | {"question": msgspec.to_builtins(question), "almost": almost}, schema.Answer, str_keys=True
        )

    def page(form: dict[str, Any]) -> Any:
        choices = msgspec.convert(form, Choices)
        origin, own = origins[choices.dataset], {}
        if form["page"] == "loaded":
            theirs = _with_selection(choices, usual(origin)).selection
            if replace(theirs, assets=()) != replace((asked.get(origin) or usual(origin)).selection, assets=()):
                own["apart"] = saved_benchmark(theirs.benchmark), theirs.first, theirs.last, theirs.shared_dates
        if form["page"] not in ("view", "paper"):
            own |= {"data": origin[0], "frequency": origin[1]}  # type: ignore[dict-item]
        return msgspec.convert(form | own, schema.AnyForm)

    backtest = None
    if old.backtest is not None:
        assert old.backtest[0].plan is not None
        backtest = request(old.backtest[0]), old.backtest[0].plan, old.backtest[1]
    contents = schema.Contents(
        format=schema.FORMAT,
        version=schema.VERSION,
        datasets=old.datasets,
        question=saved_question(asked.get(current) or usual(current), 0),
        set_aside=[saved_question(question, origin[0]) for origin, question in asked.items() if origin != current],
        forms=[page(form) for form in old.forms if form["page"] != "find"],
        answers=list(map(answer, old.answers)),
        backtest=backtest,
        experiment=None if old.experiment is None else (request(old.experiment[0]), old.experiment[1]),
    )
    return contents, datasets


def _move_whole_shares(trial: dict[str, Any], forms: list[dict[str, Any]]) -> dict[str, float | None]:
    """Move the settings for whole shares from the trial form to the buy form, and return the typed prices."""
    if (amount := trial.pop("amount", None)) is not None:
        forms.append({"page": "buy", "dataset": trial["dataset"], "budget": amount})
    if trial.get("way") == "shares":
        del trial["way"]
        for view in (form for form in forms if form.get("further") == "trial"):
            view["further"] = "buy"
    edits = msgspec.convert(trial.pop("price_edits", None) or {}, dict[str, dict[str, float | None]])
    return {asset: cells.get("Price") for asset, cells in edits.items()}


def _origin(position: int, datasets: list[Dataset]) -> Origin:
    """Identify a stored dataset as loaded data at some frequency.

    Version 1 stored weekly and monthly returns as datasets of their own, so they are recognised by resampling the first
    dataset.
    """
    stored = datasets[position]
    for frequency in FREQUENCIES if position and stored.columns == datasets[0].columns else ():
        try:
            made = at_frequency(datasets[0], frequency).returns
        except InputError:
            continue
        if made.index.equals(stored.returns.index) and not ((made - stored.returns).abs() > 1e-12).any(axis=None):
            return 0, frequency  # type: ignore[return-value]
    return position, None


def _with_selection(form: Choices, usual: Question) -> Question:
    """Apply a form's window, assets and benchmark to the default question. An absent value was left at its default."""
    data = usual.data
    require_columns(data, form.assets or ())
    benchmarks: dict[str, Benchmark] = {
        "column": form.benchmark or data.benchmark or data.columns[0],
        "equal": SyntheticBenchmark.EQUAL_WEIGHT,
        "own": tuple((name, (form.shares.get(name) or 0) / 100) for name in form.holdings or ()),
    }
    given = {name: getattr(form, name) for name in ("assets", "first", "last", "shared_dates")}
    given["benchmark"] = benchmarks.get(form.benchmark_kind or ("equal" if data.benchmark is None else "column"))
    return usual.with_selection(**{name: value for name, value in given.items() if value is not None})


def _question(form: FindForm, usual: Question) -> Question:
    """Build a question from the Find page's widgets, whose weights and margin are percentages."""
    shorts, data = form.shorts or "none", usual.data
    by_asset, by_group = (form.asset_limits or {}, form.group_limits or {}) if form.by_asset else ({}, {})
    groups: dict[str, list[str]] = {}
    for asset in data.columns if form.by_asset else ():
        if name := by_asset.get(asset, {}).get(_GROUP, data.sectors.get(asset)):
            groups.setdefault(str(name), []).append(asset)
    question = _with_selection(form, usual)
    in_use = {name: row for name, row in by_group.items() if set(groups.get(name, ())) & set(question.selection.assets)}

    def limit(every: float | None, rows: dict[str, Any], column: str) -> float | ByName | None:
        own = {name: row[column] / 100 for name, row in rows.items() if row.get(column) is not None}
        return ByName(None if every is None else every / 100, own).simplest

    aversion = 0.1 if form.risk_aversion is None else form.risk_aversion
    terms = Terms(
        order=form.order or 1,
        objective=form.objective or "max_return",
        risk_aversion=aversion if form.objective == "mean_volatility" else None,
        margin=(form.margin or 0.0) / 100,
        min_weight=limit(0.0 if form.min is None and shorts == "none" else form.min, by_asset, _LEAST),
        max_weight=limit(form.max, by_asset, _MOST),
        max_short=(30.0 if form.cap is None else form.cap) / 100 if shorts == "capped" else None,
        groups=groups or None,
        min_group_weight=limit(None, in_use, _LEAST),
        max_group_weight=limit(None, in_use, _MOST),
    )
    search = SearchOptions(form.method or "auto", form.effort or "normal", form.seed or 0)
    return replace(question, terms=terms, search=search)
