from fsdcore.analysis.file.load import open_analysis
from fsdcore.analysis.file.save import save
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.documents.report import report
from tests import labels
from tests.facts import mentions
from tests.truth import ROOT
from tests.ui.driver import strip_of


def drawn(app):
    return app.test.session_state["memo-trio_map"][1]


def test_it_opens_on_the_question_with_the_example_a_click_away(app):
    app.open("three_assets")
    assert mentions(app.says("neutral"), labels.MAP_DOMINATES, "S&P 500")
    app.set("trio_source", "paper")
    assert mentions(app.says("neutral"), "KOSPI", 2)  # The region has two pieces.
    assert labels.MAP_OF_OTHER_QUESTION in app.text("markdown")
    assert not app.says("yes")


def test_the_map_follows_the_window_benchmark_and_limits_of_the_question(app):
    app.set("length", 130)
    app.set("benchmark", "KO")
    app.visit.ask(app.visit.question.with_terms(max_weight=0.5))
    app.open("three_assets")
    benchmark = drawn(app).problem.benchmark
    assert (benchmark.name, len(benchmark), round(drawn(app).allowed.shape.area, 6)) == ("Coca-Cola", 130, 0.125)


def test_choosing_a_corner_twice_swaps_the_two_and_the_finder_offers_others(app):
    app.open("three_assets")
    first, second = (app.widget(f"corner-{number}").value for number in (0, 1))
    app.set("corner-1", first)
    assert [app.widget(f"corner-{number}").value for number in (0, 1)] == [second, first]
    app.click(labels.FIND_TRIOS)
    assert mentions(app.text("caption"), "1,140")  # Every choice of 3 assets from 20.
    app.test.button("choose-trio-1").click()
    app.run()
    assert labels.MAP_DOMINATES in app.says("neutral")
    (form,) = (form for form in open_analysis(save(app.visit.analysis()), "a.fsd").forms if form.page == "loaded")
    assert form.values["corners"] == ["asset:LLY", "asset:PEP", "asset:RRC"]


def test_a_map_of_format_1_says_that_it_is_not_the_question(app):
    app.visit.reopen(open_analysis((ROOT / "tests/saved/version_1.fsd").read_bytes(), "old.fsd"))
    app.open("three_assets")
    any_short_sales = strip_of(Question.default(us_stocks()).with_terms(min_weight=None))[4]
    assert any_short_sales in app.text("markdown")
    assert drawn(app).problem.max_weight is None
    app.click(labels.FOLLOW_QUESTION)
    assert drawn(app).problem.max_weight == 0.9


def test_the_map_passes_through_the_answer_and_the_report_follows_it(app):
    app.visit.ask(app.visit.question.with_search(effort="quick"))
    app.solve()
    app.open("three_assets")
    assert mentions(app.says("neutral"), "20 assets")  # The map is a slice through them.
    app.set("corner-2", "equal")
    assert f"and {labels.EQUAL_WEIGHTS.lower()}".encode() in report(
        app.visit.answer, None, ReportOptions(sections=["detail"]), app.visit.analysis()
    )
