import gzip
import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, solve
from fsdcore.analysis.adaptation import to_data, to_frequency
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.analysis.holding import holding_history
from fsdcore.analysis.question import Question
from fsdcore.cli import main
from fsdcore.data.currencies.conversion import Conversion, convert
from fsdcore.data.dataset import FROM_PRICES, NoteKind
from fsdcore.data.samples import factor_funds, paper_table, us_stocks
from fsdcore.data.selection import SyntheticBenchmark
from fsdcore.data.yahoo.download import download

PLAIN = Question.default(factor_funds()).with_terms(order=2)
WITH_YIELD = PLAIN.with_benchmark_yield(0.0252)
MY_PORTFOLIO = (("MTUM", 0.5), ("USMV", 0.5))


@pytest.mark.parametrize(
    "benchmark_of",
    [
        lambda question: question.problem().benchmark,
        lambda question: question.with_selection(shared_dates=True).problem().benchmark,
        lambda question: question.with_cash(0.03).problem().benchmark,
        lambda question: question.trust_timeline().benchmark_after,
        lambda question: holding_history(question, pd.Series({"USMV": 1.0})).held.benchmark,
        lambda question: RankedEntries.of(question).ranking.returns.iloc[:, -1],
    ],
)
def test_the_yield_is_added_wherever_the_benchmark_is_used(benchmark_of):
    assert np.allclose(benchmark_of(WITH_YIELD) - benchmark_of(PLAIN), 0.0001, rtol=0, atol=1e-12)


def test_the_yield_is_annual_and_leaves_the_assets_and_the_data_alone():
    weekly, plain = (to_frequency(question, "week").question.problem() for question in (WITH_YIELD, PLAIN))
    assert np.allclose(weekly.benchmark - plain.benchmark, 0.0252 / 52) and weekly.returns.equals(plain.returns)
    assert np.allclose(WITH_YIELD.data.prices.pct_change().iloc[1:], factor_funds().returns)


@pytest.mark.parametrize(
    ("question", "rate"),
    [
        *((PLAIN, rate) for rate in (2.0, -0.01, np.nan)),
        (PLAIN.against(SyntheticBenchmark.EQUAL_WEIGHT), 0.02),
        (PLAIN.against(MY_PORTFOLIO), 0.02),
        (PLAIN.with_cash(0.03).against("Cash"), 0.02),
        (Question.default(paper_table()), 0.02),
    ],
)
def test_an_unusable_yield_is_refused(question, rate):
    assert question.accepts_benchmark_yield == (question is PLAIN)
    with pytest.raises(InputError):
        question.with_benchmark_yield(rate)


def test_the_yield_is_a_change_and_belongs_to_its_benchmark():
    assert WITH_YIELD.changes_from(PLAIN) == [Change.BENCHMARK_YIELD] and WITH_YIELD.identity != PLAIN.identity
    assert WITH_YIELD.with_benchmark_yield(0).changes_from(PLAIN) == []
    assert WITH_YIELD.against("USMV").benchmark_yield is None
    assert to_data(WITH_YIELD, us_stocks()).question.benchmark_yield == 0.0252
    elsewhere = to_data(WITH_YIELD, paper_table())
    assert elsewhere.question.benchmark_yield is None and any("2.52%" in note for note in elsewhere.notes)


def test_the_note_on_dividends_applies_only_to_the_index_without_a_yield():
    (note,) = PLAIN.data.notes_of(NoteKind.DIVIDENDS)
    assert PLAIN.benchmark_lacks_dividends and note in PLAIN.notes and note in PLAIN.report_notes
    for other in (WITH_YIELD, PLAIN.against(MY_PORTFOLIO), PLAIN.against("USMV")):
        assert not other.benchmark_lacks_dividends and note not in [*other.notes, *other.report_notes]
    assert all(any("2.52%" in note for note in notes) for notes in (WITH_YIELD.notes, WITH_YIELD.report_notes))


def test_a_report_gets_the_cautions_and_no_note_on_parsing():
    question = Question.default(us_stocks()).with_cash(0.03)
    assert question.parsing_notes == [FROM_PRICES]
    assert question.report_notes == [question.data.source, *question.data.notes[1:], *question.cash_notes]


def test_a_report_says_that_currencies_were_converted():
    question = Question.default(convert(factor_funds(), Conversion("EUR")))
    assert any("USD" in note and "EUR" in note for note in question.report_notes)


def test_the_yield_and_what_is_known_of_dividends_are_saved():
    answer = Answer(WITH_YIELD, solve(WITH_YIELD.problem()))
    opened = open_analysis(save(Analysis(PLAIN, [answer])), "a.fsd")
    assert opened.answers[0].question.changes_from(WITH_YIELD) == []
    assert opened.answers[0].result.margin == pytest.approx(answer.result.margin, abs=1e-12)
    assert opened.question.benchmark_lacks_dividends and opened.question.report_notes == PLAIN.report_notes


def test_a_sample_that_was_saved_before_notes_had_kinds_is_recognised():
    question = Question.default(replace(us_stocks(), prices=us_stocks().prices.tail(30)))
    contents = json.loads(gzip.decompress(save(Analysis(question)))) | {"version": 3}
    del contents["datasets"][0]["note_kinds"], contents["datasets"][0]["price_indices"]
    opened = open_analysis(json.dumps(contents).encode(), "a.fsd").question
    assert opened.benchmark_lacks_dividends and opened.report_notes == question.report_notes


def test_a_window_outside_the_data_is_told():
    assert not PLAIN.window_notes and not to_frequency(PLAIN, "month").question.window_notes
    early, late = PLAIN.with_selection(first=date(2001, 1, 1), last=date(2030, 1, 1)).window_notes
    assert "2001-01-01" in early and "2014-01-03" in early and "2030-01-01" in late and "2022-12-28" in late


def test_a_download_knows_its_price_index(yahoo):
    data = download(["AAPL", "MSFT"], date(2023, 1, 2), date(2023, 6, 30), index="^GSPC").dataset
    question = Question.default(data)
    assert question.benchmark_lacks_dividends and len(question.report_notes) == 2
    assert not question.against("MSFT").benchmark_lacks_dividends


def test_what_the_command_assumed_reaches_the_report(tmp_path, capsys):
    notes = printed(capsys, "solve --order=2 --last=60 --hold-out=17", f"--save={tmp_path / 'a.fsd'}")["notes"]
    question = open_analysis((tmp_path / "a.fsd").read_bytes(), "a.fsd").question
    assert {note for note in notes if note not in question.report_notes} == {FROM_PRICES}
    assert any("17 days" in note for note in question.report_notes)


def printed(capsys, command, *flags):
    assert main([*command.split(), "--sample=funds", "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)


COMMANDS = {
    "solve --order=2 --last=60": lambda result: result["benchmark_return"],
    "backtest --order=2 --last=90 --window=30 --every=60 --workers=1": lambda result: result["returns"]["benchmark"][0],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_flag_adds_the_yield_and_says_so(command, capsys):
    plain, added = printed(capsys, command), printed(capsys, command, "--benchmark-yield=0.0252", "--end=2030-01-01")
    assert COMMANDS[command](added) - COMMANDS[command](plain) == pytest.approx(0.0001)
    assert [sum(text in note for note in added["notes"]) for text in ("2.52%", "2030-01-01")] == [1, 1]
    assert set(PLAIN.dividend_notes) <= set(plain["notes"]) - set(added["notes"])


def test_the_flag_changes_a_comparison(capsys):
    plain = printed(capsys, "compare --last=260")
    added = printed(capsys, "compare --last=260", "--benchmark-yield=0.25", "--end=2030-01-01")
    assert plain["orders"]["USMV"][plain["benchmark"]] and not added["orders"]["USMV"][added["benchmark"]]
    assert [sum(text in note for note in added["notes"]) for text in ("25%", "2030-01-01")] == [1, 1]
    assert not set(PLAIN.dividend_notes) & set(added["notes"])
