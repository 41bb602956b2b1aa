from dataclasses import replace
from datetime import date

from fsdcore.analysis.adaptation import to_data
from fsdcore.analysis.question import Question
from fsdcore.constraints.kinds import ByName
from fsdcore.data.samples import paper_table, us_stocks


def without(data, *columns):
    return replace(data, returns=data.returns.drop(columns=list(columns)), prices=None)


def test_choices_outlast_a_revision_and_what_is_gone_is_told():
    asked = Question.default(us_stocks()).with_selection(
        assets=["KO", "PEP", "XOM"], benchmark="GE", first=date(2020, 1, 2)
    )
    carried = to_data(asked.with_terms(max_weight=ByName(0.8, {"XOM": 0.1})), without(us_stocks(), "XOM", "GE"))
    kept = carried.question
    assert (kept.selection.assets, kept.selection.benchmark, kept.window_bounds) == (
        ("KO", "PEP"),
        "SP500",
        asked.window_bounds,
    )
    assert kept.problem().max_weight == 0.8
    assert ["GE" in carried.notes[0], "XOM" in carried.notes[1]] == [True, True]


def test_what_was_left_as_usual_follows_the_data():
    before = replace(without(paper_table(), "C", "KOSPI"), benchmark=None)
    carried = to_data(Question.default(before), paper_table())
    assert (carried.question.changes_from(Question.default(paper_table())), carried.notes) == ([], [])
