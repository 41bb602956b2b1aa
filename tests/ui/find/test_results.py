def test_rounding_is_checked_and_a_buyable_answer_is_one_click_away(solved):
    solved.set("Show", "fragility")
    assert "of 1,000 reshuffled histories" in solved.text("markdown")
    solved.set("Show", "trial")
    solved.set("To the nearest", 0.05)
    assert "no longer dominates the KOSPI" in solved.says("neutral")
    solved.solve("Make it buyable")
    solved.open("results")
    solved.set("Show", "runs")
    assert solved.test.table[0].value.loc["Changed"].iloc[1].startswith("The limits")


def test_results_continue_from_the_verdict(solved):
    assert solved.says("yes").startswith("Yes Every investor would have preferred this mix to the KOSPI. This mix was")
    assert solved.test.dataframe[0].value["Weight"].to_dict() == {"A": "47.54%", "B": "41.21%", "C": "11.25%"}
    solved.set("Zoom", "worst")
    solved.set("Preferred by", 2)
    solved.set("Show", "trial")
    solved.set("To the nearest", 0.0001)
    assert {tone for tone, _ in solved.verdicts} == {"stale"}
