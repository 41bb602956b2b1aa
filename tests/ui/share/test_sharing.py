import pytest

from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from tests.analysis.test_file import VERSION_1
from tests.data.test_assembly import PRICES
from tests.ui.driver import PAGES, App


def test_a_version_1_file_restores_every_page_without_solving(app, monkeypatch):
    monkeypatch.setattr("fsdcore.ui.frame.jobs.Job._begin", lambda *_, **__: pytest.fail("It solved."))
    app.set("Length", 130)
    app.upload("old.fsd", VERSION_1)
    assert app.strip == [
        "Alpha, 베타 and Gamma",
        "Made-up index",
        "1 Feb 2021 – 12 Mar 2021, daily",
        "most return, a tolerance of 0.6%, 1 more",
        "2 limits",
    ]
    app.buy("edit")
    assert app.widget("To the nearest").value == 0.05
    app.open("find")
    app.unfold("details", "fragility", "own_backtest")
    assert "checked again" in app.text("markdown")
    app.open("trust")
    assert "Raising the required lead" in app.text("caption") and "this rule" in app.text("markdown")
    app.open("method")
    assert "In 2 random draws" in app.says("neutral")
    assert "this counts how often each method found a mix" in app.text("markdown")
    for page in PAGES:
        app.open(page)
        assert not app.says("stale")


def test_the_question_survives_saving_and_a_damaged_file_replaces_nothing(app):
    app.set("Returns", "week")
    app.buy("mine")
    app.set("What you hold", ["KO", "PEP"])
    app.set("Benchmark", "own")
    app.set("Preferred by", 2)
    app.solve()
    app.share()
    app.set("Title", "For the board")
    content, other = save(app.visit.analysis()), App("app.py")
    other.upload("mine.fsd", content)
    other.upload("bad.fsd", content[:-9])
    assert "bad.fsd is damaged" in other.text("error")
    other.open("find")
    other.share()
    assert (other.strip, other.verdicts, other.widget("Title").value) == (app.strip, app.verdicts, "For the board")
    other.open("data")
    other.click("Forget them")
    assert (other.visit.runs, other.visit.source) == ([], "us")


def test_saving_says_what_goes_in_and_leaves_other_data_out_unless_asked(app, downloads):
    def saved():
        analysis = open_analysis(downloads["Save the analysis"](), "a.fsd")
        return [data.name for data in (analysis.question.data, *analysis.other_data)], len(analysis.answers)

    app.upload("secret.csv", PRICES.to_csv())
    app.set("Preferred by", 2)
    app.solve()
    app.open("data")
    app.set("Data in use", "table1")
    app.solve()
    app.share()
    assert "all of The paper's Table 1 (4 columns" in app.text("caption") and "secret" not in app.text("caption")
    assert saved() == (["The paper's Table 1"], 1)
    app.set("Also save secret.csv, with its results", True)
    assert "all of secret.csv (4 columns of prices" in app.text("caption")
    assert saved() == (["The paper's Table 1", "secret.csv"], 2)
