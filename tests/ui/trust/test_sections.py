from datetime import date

from fsdcore.analysis.file.opening import open_analysis
from fsdcore.analysis.file.writing import save
from fsdcore.present.documents.report import report


def finish(app):
    for job in app.visit.jobs:
        job.wait(120)
    app.open("results")


def test_when_data_follows_results_open_on_what_happened_next(app):
    app.set("Preferred by", 2)
    app.set("To", date(2020, 12, 31))
    app.set("Length", 260)
    app.solve()
    app.open("results")
    assert "these weights ended" in app.says("neutral") and "501 days from 2021-01-04" in app.says("neutral")
    app.set("Look at", 63)
    assert "63 days from 2021-01-04" in app.says("neutral")


def test_one_click_keeps_back_the_last_quarter_and_asks_again(app):
    app.set("Preferred by", 2)
    app.solve()
    app.click("What happened next?")
    app.open("results")
    app.click("Keep back the last quarter")
    finish(app)
    assert app.strip[2] == "Sep 2021 – Sep 2022, daily" and "63 days from 2022-09-29" in app.says("neutral")


def test_one_click_tests_luck_and_the_result_is_saved_and_reported(app):
    app.set("Preferred by", 2)
    app.solve()
    app.click("Is it luck?")
    app.open("results")
    finish(app)
    assert "of 100 tries" in app.says("neutral") and "how many windows" in app.text("markdown")
    (answer,) = open_analysis(save(app.visit.analysis()), "a.fsd").answers
    assert answer.luck == app.visit.run.luck.result and b"Luck alone gave" in report(answer)


def test_the_steady_lead_is_one_click_from_the_most_return(app):
    app.set("Preferred by", 2)
    app.solve()
    app.solve("Try the steadiest lead")
    assert app.says("yes") and app.visit.run.job.problem.objective == "steady_lead"


def test_the_risk_free_rate_moves_the_sharpe_ratio(app):
    app.set("Preferred by", 2)
    app.solve()
    app.open("results")
    before = app.test.table[0].value.loc["Sharpe ratio"].iloc[0]
    app.test.session_state["more-window"] = True
    app.run()
    app.set("Risk-free rate, % a year", 10.0)
    assert app.test.table[0].value.loc["Sharpe ratio"].iloc[0] < before
