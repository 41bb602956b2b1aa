import gzip
import json
import pickle
from dataclasses import replace
from datetime import date

import msgspec
import pytest

from fsdcore import InputError, solve
from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.file.datasets import saved_dataset
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.questions import saved_terms
from fsdcore.analysis.file.save import save
from fsdcore.analysis.file.schema import VERSION
from fsdcore.analysis.outcome import Outcome, outcome_of
from fsdcore.constraints.kinds import ByName
from fsdcore.constraints.terms import Terms
from fsdcore.data.assembly import resampled
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.present.documents.report import report
from fsdcore.present.method import experiments
from fsdcore.present.trust.backtest import conclusion
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict
from tests.examples import NAMES, awkward_answer
from tests.studies.trust import test_backtest
from tests.truth import ROOT

VERSION_1 = (ROOT / "tests" / "saved" / "version_1.fsd").read_bytes()


@pytest.mark.parametrize(
    ("benchmark", "terms", "search"),
    [
        ("Index", {"margin": -0.02}, {}),
        (SyntheticBenchmark.EQUAL_WEIGHT, {"order": 2, "objective": "min_volatility", "max_weight": {"A": 0.5}}, {}),
        (
            (("A", 0.25), ("Index", 0.75)),
            {"min_weight": None, "margin": -0.01},
            {"method": "paper", "max_iterations": 50},
        ),
        ("Index", {"margin": 0.05, "groups": {"x": ["A"]}, "max_group_weight": {"x": 0.5}}, {"seed": 4}),
    ],
)
def test_an_answer_comes_back_whole(benchmark, terms, search):
    prices = test_backtest.PRICES.copy()
    prices.iloc[2, 0] = 0  # A warning and a gap.
    base, _ = test_backtest.request(prices, benchmark)
    question = replace(
        base.with_selection(first=date(2021, 2, 1)), terms=Terms(**terms), search=SearchOptions(**search)
    )
    answer = Answer(question, solve(question.problem(), **search))
    form = FormValues("backtest", base.data, "week", {"first": date(2021, 2, 1), "cost": 25.0})
    opened = open_analysis(save(Analysis(replace(question, frequency="week"), [answer], forms=[form])), "a.fsd")
    (again,), data = opened.answers, opened.question.data
    assert (opened.question.frequency, opened.forms[0].values) == ("week", form.values)
    assert again.question.changes_from(question) == []
    assert (data.key, data.alerts) == (base.data.key, base.data.alerts)
    assert again.result.history.equals(answer.result.history)
    assert again.result.path is None if answer.result.path is None else again.result.path.equals(answer.result.path)
    assert report(replace(again, reopened=False)) == report(answer)


def test_numbered_periods_and_awkward_names_come_back():
    answer = awkward_answer()
    (again,) = open_analysis(save(Analysis(answer.question, [answer])), "a.fsd").answers
    assert again.result.weights.equals(answer.result.weights)
    assert again.question.data.key == answer.question.data.key


def test_a_question_at_fault_comes_back_as_it_was_typed():
    question = (
        awkward_answer().question.with_terms(max_weight=ByName(0.01, {NAMES[0]: 0.02})).with_selection(benchmark=())
    )
    again = open_analysis(save(Analysis(question)), "a.fsd").question
    assert (again.terms, again.selection) == (question.terms, question.selection)


def test_the_version_1_file_opens_whole_without_solving(monkeypatch):
    monkeypatch.setattr("fsdcore.solvers.search.Search.__init__", lambda *_, **__: pytest.fail("It solved."))
    opened, old = open_analysis(VERSION_1, "old.fsd"), json.loads(gzip.decompress(VERSION_1))
    new = json.loads(gzip.decompress(save(opened)))
    assert (old["version"], new["version"]) == (1, VERSION)

    def kept(before, after, but=()):
        wanted = leaves({key: value for key, value in before.items() if key not in but})
        return {place: leaves(after).get(place) for place in wanted} == pytest.approx(wanted, abs=1e-12)

    assert kept(old["datasets"][0], new["datasets"][0])
    asked = [
        (before["request"], after["question"]) for before, after in zip(old["answers"], new["answers"], strict=True)
    ]
    for request, question in (*asked, *((old[part][0], new[part][0]) for part in ("backtest", "experiment"))):
        assert kept(request, question, but=("dataset", "plan", "terms", "search"))
        assert Terms(**request["terms"]) == Terms(**question["terms"])
        assert SearchOptions(**request["search"]) == SearchOptions(**question["search"])
    assert all(kept(*pair, but=["request"]) for pair in zip(old["answers"], new["answers"], strict=True))
    assert kept(old["backtest"][0]["plan"], new["backtest"][1]) and new["backtest"][2] == old["backtest"][1]
    assert new["experiment"][1] == old["experiment"][1]
    forms = {form["page"]: form for form in new["forms"]}
    for form in (form for form in old["forms"] if form["page"] != "find"):
        shared = ("first", "last", "benchmark", "benchmark_kind") if form["page"] == "loaded" else ()
        assert kept(form, forms[form["page"]], but=("dataset", *shared))
    assert opened.question.changes_from(opened.answers[1].question) == []
    assert conclusion.finding(opened.backtest.backtest) and experiments.summary(opened.experiment.experiment)
    assert len(opened.backtest.backtest.fits) == len(old["backtest"][1]) > 0
    assert len(opened.experiment.experiment.draws) == 2


def test_the_widgets_of_version_1_become_the_question():
    limits = {"A": {"Most, %": 40, "Group": "x"}, "B": {"Least, %": -5, "Group": "x"}}
    typed = {"shorts": "capped", "max": 80, "by_asset": True, "asset_limits": limits, "objective": "mean_volatility"}
    typed |= {"group_limits": {"x": {"Most, %": 60}, "gone": {"Least, %": 10}}, "benchmark_kind": "own"}
    typed |= {"holdings": ["A", "Index"], "shares": {"A": 25, "Index": 75, "C": 3}, "first": "2021-02-08"}
    opened = open_analysis(edited(lambda it: it["forms"][1].update(typed)), "old.fsd")
    problem = opened.question.problem()
    assert opened.question.selection.benchmark == (("A", 0.25), ("Index", 0.75))
    assert (problem.max_short, problem.risk_aversion, problem.groups) == (0.3, 0.1, {"x": ("A", "B")})
    assert (problem.min_weight, problem.max_weight) == (
        {"A": None, "B": -0.05, "C": None},
        {"A": 0.4, "B": 0.8, "C": 0.8},
    )
    assert (problem.min_group_weight, problem.max_group_weight) == (None, {"x": 0.6})
    (trio,) = (form for form in opened.forms if form.page == "loaded")
    assert trio.values["apart"] == ("Index", date(2021, 2, 1), date(2021, 3, 12), False)


def test_weekly_returns_of_version_1_become_a_frequency_and_the_daily_question_is_kept():
    weekly = resampled(open_analysis(VERSION_1, "old.fsd").question.data, "week")

    def made_weekly(contents):
        contents["datasets"].append(msgspec.to_builtins(saved_dataset(weekly)))
        contents["forms"].append({"page": "find", "dataset": 2, "assets": ["B", "C"], "order": 2})
        contents["frequency"] = "week"

    opened = open_analysis(edited(made_weekly), "old.fsd")
    question, (daily,) = opened.question, opened.set_aside
    assert (question.frequency, question.selection.assets, question.terms.order) == ("week", ("B", "C"), 2)
    assert (daily.frequency, daily.terms.max_weight, opened.other_data) == (None, 0.9, [])


def test_the_papers_path_of_version_1_opens():
    path = {"0": [0.2, 0.3, 0.5], "50": [0.3, 0.3, 0.4]}
    opened = open_analysis(edited(lambda it: it["answers"][1].update(path=path)), "old.fsd")
    assert opened.answers[1].result.path.T.to_dict("list") == {int(step): row for step, row in path.items()}


def test_the_version_2_file_opens_whole_without_solving(monkeypatch):
    monkeypatch.setattr("fsdcore.solvers.search.Search.__init__", lambda *_, **__: pytest.fail("It solved."))
    content = (ROOT / "tests" / "saved" / "version_2.fsd").read_bytes()
    opened, stored = open_analysis(content, "a.fsd"), leaves(json.loads(gzip.decompress(content)))
    again = leaves(json.loads(gzip.decompress(save(opened))))
    assert stored.pop(("version",)) == 2
    assert {place: again.get(place) for place in stored} == pytest.approx(stored, abs=1e-12)
    missed, found = opened.answers
    assert (missed.result.almost.wrong_share > 0, len(found.luck.tries), found.result.problem.max_turnover) == (
        True,
        100,
        1.5,
    )
    assert opened.backtest.belongs_to(opened.question)


def test_the_version_3_file_opens_whole_without_solving(monkeypatch):
    monkeypatch.setattr("fsdcore.solvers.search.Search.__init__", lambda *_, **__: pytest.fail("It solved."))
    content = (ROOT / "tests" / "saved" / "version_3.fsd").read_bytes()
    opened, stored = open_analysis(content, "a.fsd"), leaves(json.loads(gzip.decompress(content)))
    again = leaves(json.loads(gzip.decompress(save(opened))))
    assert stored.pop(("version",)) == 3
    assert {place: again.get(place) for place in stored} == pytest.approx(stored, abs=1e-12)
    (answer,) = opened.answers
    assert (answer.result.problem.order, opened.question.my_portfolio.currency) == (3, "USD")
    assert (outcome_of(answer.result), answer.trust.verdict) == (Outcome.YES, WalkForwardVerdict.UNPROVEN)


def test_the_version_4_file_opens_whole_without_solving(monkeypatch):
    monkeypatch.setattr("fsdcore.solvers.search.Search.__init__", lambda *_, **__: pytest.fail("It solved."))
    content = (ROOT / "tests" / "saved" / "version_4.fsd").read_bytes()
    opened, stored = open_analysis(content, "a.fsd"), leaves(json.loads(gzip.decompress(content)))
    again = leaves(json.loads(gzip.decompress(save(opened))))
    assert stored.pop(("version",)) == 4
    assert {place: again.get(place) for place in stored} == pytest.approx(stored, abs=1e-12)
    question, settings = opened.question, opened.settings("buy", opened.question)
    assert (question.period, question.benchmark_yield) == ("quarter", 0.02)
    assert question.my_portfolio.average_costs == {"A": 90, "C": 120}
    assert (settings["lot"], settings["lots"], settings["gains_tax"]) == (10, {"C": 5}, 0.25)


def test_terms_from_another_process_are_saved_without_their_defaults():
    assert msgspec.to_builtins(saved_terms(pickle.loads(pickle.dumps(Terms(order=2))))) == {"order": 2}


def leaves(value, path=()):
    """Nested JSON as one flat mapping, which `approx` can compare."""
    if not value or not isinstance(value, dict | list):
        return {path: str(value) if isinstance(value, dict | list) else value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: leaf for key, item in items for place, leaf in leaves(item, (*path, key)).items()}


def edited(change):
    contents = json.loads(gzip.decompress(VERSION_1))
    change(contents)
    return json.dumps(contents).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited(lambda it: it.update(version=VERSION + 1, answers="anything")), "saved by a newer version"),
        (edited(lambda it: it["answers"][1].update(weights=[0.9, 0.1, 0.0])), "does not pass the check"),
        (edited(lambda it: it["answers"][1]["request"]["terms"].update(margin=0.5)), "does not pass the check"),
        (edited(lambda it: it["answers"][0].update(status="optimal")), "contradicts"),
        (edited(lambda it: it["answers"][1].update(bound=-1)), "contradicts"),
        (edited(lambda it: it["answers"][1]["curve"][0].update(margin=0.5)), "saved curve"),
        (edited(lambda it: it["backtest"][0]["terms"].update(margin=0.5)), "its backtest does not pass"),
        (edited(lambda it: it["backtest"][1].extend(it["backtest"][1])), "damaged"),
        (edited(lambda it: it["datasets"][0]["columns"]["A"].pop()), "do not fit together"),
        (edited(lambda it: it["datasets"][0]["periods"].reverse()), "out of order"),
        (edited(lambda it: it["forms"][1].update(assets=["Z"])), "no column called Z"),
        (edited(lambda it: it.pop("forms")), "missing required field `forms`"),
        (VERSION_1[:-50], "damaged"),
        (VERSION_1[:500] + b"x" + VERSION_1[501:], "damaged"),
        (gzip.decompress(VERSION_1)[:900], "cut short"),
        (b"\x80\x04\x95 a pickle", "not a saved analysis"),
        (b"[" * 100_000, "not a saved analysis"),
        (b"", "not a saved analysis"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_message(content, message):
    with pytest.raises(InputError, match=rf"^bad\.fsd .*{message}"):
        open_analysis(content, "bad.fsd")


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("fsdcore.analysis.file.load.MAX_MEGABYTES", 1)
    for content in (gzip.compress(bytes(2**21)), gzip.compress(bytes(2**21)) + gzip.compress(b"small")):
        with pytest.raises(InputError, match="limit of 1 MB"):
            open_analysis(content, "big.fsd")


def test_whole_shares_of_version_1_move_to_the_trade_list():
    typed = {"way": "shares", "amount": 5e4, "price_edits": {"A": {"Price": 12.5}}}
    opened = open_analysis(edited(lambda it: it["forms"][2].update(typed)), "old.fsd")
    assert (opened.settings("buy", opened.question), opened.question.mine.prices) == ({"budget": 5e4}, {"A": 12.5})
