import pytest

from tests import truth


def test_rounded_weights_are_checked_and_change_nothing_until_they_are_taken(solved):
    answer = solved.visit.answer
    solved.buy("edit")
    solved.set("Change the weights", "round")
    solved.set("To the nearest", 0.05)
    assert solved.visit.answer is answer and not solved.says("yes")
    solved.click("Use this mix")
    taken = solved.visit.answer
    assert (taken.by_hand, taken.result.weights) == (True, None)
    assert taken.result.almost.weights.tolist() == pytest.approx([0.5, 0.4, 0.1])
    solved.open("find")
    assert solved.says("almost") and "by hand" in solved.conclusion
    solved.click("Undo")
    assert solved.visit.answer.result is answer.result


def test_a_buyable_answer_is_one_click_away(solved):
    assert solved.test.dataframe[0].value["Weight"].to_dict() == {"A": "47.54%", "B": "41.21%", "C": "11.25%"}
    solved.solve("Find a buyable mix")
    result = solved.visit.answer.result
    held = 100 * result.weights[result.weights != 0]
    assert (held.min() >= 2, list(held)) == (True, pytest.approx(list(held.round())))
    assert truth.dominates(result.problem.returns @ result.weights, result.problem.benchmark, 1)
    assert "buyable cost" in solved.text("markdown")
