from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from tests.truth import ROOT


def drawn(app):
    return app.test.session_state["memo-trio_map"][1]


def test_it_opens_on_the_question_with_the_example_a_click_away(app):
    app.open("three_assets")
    assert "blue mix dominates the S&P 500" in app.says("neutral")
    app.set("Draw", "paper")
    assert "2 pieces" in app.says("neutral")
    assert "Not your question" in app.text("markdown")
    assert not app.says("yes")


def test_the_map_follows_the_window_benchmark_and_limits_of_the_question(app):
    app.set("Length", 130)
    app.set("Benchmark column", "KO")
    app.visit.ask(app.visit.question.asking(max_weight=0.5))
    app.open("three_assets")
    benchmark = drawn(app).problem.benchmark
    assert (benchmark.name, len(benchmark), round(drawn(app).allowed.shape.area, 6)) == ("Coca-Cola", 130, 0.125)


def test_choosing_a_corner_twice_swaps_the_two_and_the_finder_offers_others(app):
    app.open("three_assets")
    first, second = (app.widget(f"Corner {number}").value for number in (1, 2))
    app.set("Corner 2", first)
    assert [app.widget(f"Corner {number}").value for number in (1, 2)] == [second, first]
    app.click("Find trios")
    assert "All 1,140 trios" in app.text("caption")
    app.test.button("choose-trio-1").click()
    app.run()
    assert "blue mix" in app.says("neutral")
    (form,) = (form for form in open_analysis(save(app.visit.analysis()), "a.fsd").forms if form.page == "loaded")
    assert form.values["corners"] == ["asset:LLY", "asset:PEP", "asset:RRC"]


def test_a_map_of_format_1_says_that_it_is_not_the_question(app):
    app.visit.reopen(open_analysis((ROOT / "tests/saved/version_1.fsd").read_bytes(), "old.fsd"))
    app.open("three_assets")
    assert "with any short sales" in app.text("markdown")
    assert drawn(app).problem.max_weight is None
    app.click("Follow my question")
    assert drawn(app).problem.max_weight == 0.9


def test_the_map_passes_through_the_answer_and_the_report_follows_it(app):
    app.visit.ask(app.visit.question.searching(effort="quick"))
    app.solve()
    app.open("three_assets")
    assert "one slice through 20 assets" in app.says("neutral")
    app.set("Corner 3", "equal")
    assert b"and equal weights" in report(
        app.visit.answer, None, ReportOptions(sections=["detail"]), app.visit.analysis()
    )
