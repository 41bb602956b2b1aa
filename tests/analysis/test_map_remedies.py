import pytest

from fsdcore.analysis.map_remedies import RemedyKind, map_remedies
from fsdcore.analysis.question import Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.studies.map.plane import plane_of_assets
from fsdcore.studies.map.trio_map import TrioMap
from tests import truth

TRIO = ("KO", "MRK", "XOM")


@pytest.mark.parametrize("selected", [TRIO, us_stocks().columns])
@pytest.mark.parametrize("shown", [TRIO, None])
def test_every_remedy_has_a_dominating_portfolio_within_the_limits(selected, shown):
    question = Question.default(us_stocks()).with_selection(assets=selected).with_terms(max_weight=0.7)
    remedies = map_remedies(question, shown)
    assert {RemedyKind.LONGER_PERIODS, RemedyKind.SECOND_ORDER} <= {one.kind for one in remedies}
    for remedy in remedies:
        problem = remedy.question.problem()
        trio = TrioMap.of(plane_of_assets(problem, problem.returns.columns.get_indexer(remedy.assets)))
        weights = trio.plane.weights(trio.best)
        assert weights.min() >= -1e-9 and weights.max() <= 0.7 + 1e-9 and remedy.periods == len(problem.returns)
        assert truth.dominates(problem.returns @ weights, problem.benchmark, problem.order)


def test_other_assets_are_found_outside_a_question_of_three():
    losers = ("AMD", "BAC", "BBY")
    remedies = map_remedies(Question.default(us_stocks()).with_selection(assets=losers).with_terms(order=2), losers)
    (other,) = (one for one in remedies if one.kind is RemedyKind.OTHER_ASSETS)
    assert other.question.selection.assets == other.assets != losers
    assert RemedyKind.SECOND_ORDER not in {one.kind for one in remedies}


def test_nothing_is_offered_if_nothing_helps():
    assert map_remedies(Question.default(paper_table()).with_terms(margin=0.05), ["A", "B", "C"]) == []
