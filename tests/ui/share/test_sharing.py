import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.data.samples import paper_table
from fsdcore.present.find.sentences import REOPENED
from fsdcore.present.method import experiments
from fsdcore.present.trust.backtest.conclusion import finding
from tests import labels
from tests.analysis.test_file import VERSION_1
from tests.data.test_assembly import PRICES
from tests.facts import mentions, text_of
from tests.ui.driver import PAGES, App, strip_of


def test_a_version_1_file_restores_every_page_without_solving(app, monkeypatch):
    monkeypatch.setattr("fsdcore.ui.frame.jobs.Job._begin", lambda *_, **__: pytest.fail("It solved."))
    app.set("length", 130)
    app.upload("old.fsd", VERSION_1)
    assert app.strip == strip_of(open_analysis(VERSION_1, "old.fsd").question)
    app.buy("edit")
    assert app.widget("step").value == 0.05
    app.open("find")
    app.unfold("details", "fragility", "own_backtest")
    assert REOPENED in app.text("markdown")
    app.open("trust")
    assert app.chart("trade_off")["data"] and finding(app.visit.backtest.result)[0] in app.text("markdown")
    app.open("method")
    experiment = app.visit.experiment.result
    assert len(experiment.draws) == 2 and experiments.summary(experiment) in app.says("neutral")
    assert {exhibit.shows in app.text("markdown") for exhibit in experiments.exhibits(experiment)} == {True}
    for page in PAGES:
        app.open(page)
        assert not app.says("stale")


def test_the_question_survives_saving_and_a_damaged_file_replaces_nothing(app):
    app.set("frequency", "week")
    app.buy("mine")
    app.set("holdings", ["KO", "PEP"])
    app.set("benchmark_kind", "own")
    app.set("order", 2)
    app.solve()
    app.share()
    app.set("title-report", "For the board")
    content, other = save(app.visit.analysis()), App("app.py")
    other.upload("mine.fsd", content)
    other.upload("bad.fsd", content[:-9])
    assert mentions(other.text("error"), "bad.fsd", "damaged")
    other.open("find")
    other.share()
    assert (other.strip, other.verdicts, other.widget("title-report").value) == (
        app.strip,
        app.verdicts,
        "For the board",
    )
    other.open("data")
    other.click(labels.FORGET_DATA)
    assert (other.visit.runs, other.visit.source) == ([], "us")


def test_the_authors_note_is_reported_and_saved_and_notes_on_parsing_are_not_reported(app, downloads):
    app.upload("mine.csv", PRICES.to_csv(sep=";", decimal=","))
    app.set("order", 2)
    app.solve()
    app.share()
    app.set("note-report", note := "For <b>Ana</b> & Bo")
    text, parsing = text_of(downloads["report.html"]().decode()), app.visit.question.parsing_notes
    assert note in text and parsing and not any(one in text for one in parsing)
    other = App("app.py")
    other.upload("mine.fsd", downloads["analysis.fsd"]())
    other.share()
    assert other.widget("note-report").value == note


def test_saving_says_what_goes_in_and_leaves_other_data_out_unless_asked(app, downloads):
    def saved():
        analysis = open_analysis(downloads["analysis.fsd"](), "a.fsd")
        return [data.name for data in (analysis.question.data, *analysis.other_data)], len(analysis.answers)

    app.upload("secret.csv", PRICES.to_csv())
    app.set("order", 2)
    app.solve()
    app.open("data")
    app.set("source", "table1")
    app.solve()
    app.share()
    table = paper_table().name
    assert mentions(app.text("caption"), table, "4 columns") and "secret" not in app.text("caption")
    assert saved() == ([table], 1)
    app.set("also secret.csv", True)
    assert mentions(app.text("caption").partition("secret.csv")[2], "4 columns", "prices")
    assert saved() == ([table, "secret.csv"], 2)
