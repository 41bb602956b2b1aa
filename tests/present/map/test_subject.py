from dataclasses import replace
from datetime import date

import numpy as np
import plotly.graph_objects as go
import pytest

from fsdcore import InputError, solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import paper_table
from fsdcore.present.map.report import map_cards
from fsdcore.present.map.scene import scene
from fsdcore.present.map.sentences import map_verdict
from fsdcore.present.map.subject import Choice, Subject, asked_by, holdings_of
from tests import labels
from tests.facts import mentions
from tests.maps import six_stock_question


def answered(question):
    return Answer(question, solve(question.problem(), effort="quick"))


def said(question, corners=None, answer=None):
    subject = Subject.of(Choice.of(question, holdings_of(answer, question), corners))
    trio = subject.mapped()
    assert np.isfinite(scene(subject, trio, trio)["home"]).all()
    return map_verdict(subject, trio).text


@pytest.mark.parametrize("terms", [{"max_weight": 0.4, "margin": -0.02}, {"weight_step": 0.01}, {"order": 2}], ids=str)
def test_the_plane_passes_through_the_answer_and_its_best_point_is_no_worse(terms):
    answer = answered(question := six_stock_question(**terms))
    subject = Subject.of(Choice.of(question, holdings_of(answer, question), None))
    assert subject.weights(subject.landmarks["answer"]).to_numpy() == pytest.approx(answer.result.weights, abs=1e-12)
    trio = subject.mapped()
    assert trio.returns_at(trio.best).mean() >= answer.result.expected_return - 1e-12
    assert holdings_of(answer, question.with_terms(margin=0.001)) is None


def test_a_region_that_is_one_point_is_called_so():
    table = paper_table().returns
    question = Question.default(replace(paper_table(), returns=table.assign(KOSPI=table[["A", "B", "C"]].mean(axis=1))))
    assert labels.MAP_TIES in said(question)
    widest = solve(Question.default(paper_table()).with_terms(objective="max_margin").problem()).margin
    assert labels.MAP_SINGLE_POINT in said(Question.default(paper_table()).with_terms(margin=widest))


def test_an_empty_slice_says_that_it_proves_nothing():
    text = said(six_stock_question(), ["asset:CVX", "asset:RRC", "asset:XOM"])
    assert mentions(text, labels.MAP_EMPTY, "S&P 500", labels.MAP_PROVES_NOTHING)


def test_corners_that_span_no_plane_and_too_few_assets_get_a_message():
    question = six_stock_question(groups={"pair": ["CVX", "LLY"]})
    with pytest.raises(InputError, match=f"1.*3.*{labels.SAME_CORNERS}"):
        said(question, ["asset:CVX", "equal", "asset:CVX"])
    with pytest.raises(InputError, match=labels.COLLINEAR_CORNERS):
        said(question, ["asset:CVX", "asset:LLY", "group:pair"])
    with pytest.raises(InputError, match=r"\b2 assets"):
        said(question.with_selection(assets=["CVX", "LLY"]))


def test_the_benchmark_as_a_corner_ties():
    text = said(six_stock_question(), ["asset:RRC", "asset:XOM", "asset:SP500"])
    assert mentions(text, labels.MAP_TIES, "S&P 500", labels.MAP_OUTSIDE_ASSETS.format("SP500"))


@pytest.mark.parametrize("column", [0.001, "A"], ids=["constant", "twin"])
@pytest.mark.parametrize("least", [0.0, None])
def test_a_constant_asset_or_a_twin_still_gives_a_map(column, least):
    table = paper_table().returns
    data = replace(paper_table(), returns=table.assign(C=table.get(column, column)))
    empty = labels.MAP_NONE_FOUND if least is None else labels.MAP_EMPTY  # An unbounded map is not searched whole.
    expected = empty if column == "A" else labels.MAP_DOMINATES
    assert expected in said(Question.default(data).with_terms(min_weight=least))


def test_own_weights_with_cash_are_a_corner_that_says_it_was_scaled():
    choice = Choice.of(six_stock_question(current_weights={"CVX": 0.3, "KO": 0.5}), None, ["own", "equal", "asset:LLY"])
    assert choice.corners[0].name.endswith("100%")
    assert Subject.of(choice).weights(np.array([1.0, 0.0]))[["CVX", "KO"]].tolist() == pytest.approx([0.375, 0.625])


def test_a_map_of_format_1_keeps_its_own_assets_window_and_rule():
    saved = {"assets": ["XOM", "AAPL", "CVX"], "apart": ("KO", date(2021, 2, 1), date(2021, 3, 12), False)}
    subject = Subject.of(Choice.of(asked_by(six_stock_question(max_weight=0.3), saved), None, None))
    problem = subject.plane.problem
    assert (list(problem.returns), problem.benchmark.name, len(problem.returns)) == (saved["assets"], "Coca-Cola", 29)
    assert subject.mapped().allowed.everywhere
    assert asked_by(six_stock_question(), saved | {"shorts": False}).terms.min_weight == 0


def test_the_report_has_the_map_on_screen_and_names_stay_text():
    table = paper_table().returns.set_axis(["<b>A</b>", "<a href='x'>B", "%{x}", "K"], axis=1)
    answer = answered(Question.default(Dataset("mine", table, "made up", benchmark="K")).with_terms(weight_step=0.05))
    key = Subject.of(Choice.of(answer.question, None, None)).key
    layers = ["distance", "almost", "second", "returns", "path"]
    settings = {"layers": layers, "drawn_for": key, "pin": (0.2, 0.1), "view": (0.3, 0.3, 0.25), "lead": 0.002}
    (card,) = map_cards(answer, settings)
    figure = go.Figure(card.figure)
    assert {labels.PIN_SERIES, labels.PATH_SERIES, labels.GRID_SERIES} <= {trace.name for trace in figure.data}
    assert figure.layout.xaxis.range == pytest.approx((0.05, 0.55))
    assert mentions(card.how_to_read, labels.MAP_WITH_MARGIN, "0.20%")
    assert not any(tag in str(figure.to_dict()) for tag in ("<b>", "<a "))
    for other in ({"drawn_for": "another picture"}, {"apart": ("K", 1, 3, False)}):
        (card,) = map_cards(answer, settings | other)
        assert labels.PIN_SERIES not in {trace["name"] for trace in card.figure["data"]}
