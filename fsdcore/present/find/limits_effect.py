"""What a change of the limits did to the answer."""

from collections.abc import Sequence

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.present.find.key_figures import goal_label, goal_scale
from fsdcore.present.text import percent


def effect_of_limits(answer: Answer, answers: Sequence[Answer]) -> str:
    """Compare the answer with the one before it. The text is empty unless they differ in their limits alone."""
    earlier = [one for one in answers if one.question is not answer.question]
    if not earlier or answer.question.changes_from(earlier[-1].question, [Change.SEARCH]) != [Change.CONSTRAINTS]:
        return ""
    problem, before, now = answer.result.problem, earlier[-1].result.value, answer.result.value
    if before is None:
        return ""
    label, factor = goal_label(problem).lower(), goal_scale(problem)[0]
    was = percent(factor * before, digits=1 if factor > 1 else 3)
    if now is None:
        return f"With the earlier limits, a portfolio did dominate, and its {label} was {was}."
    if (became := percent(factor * now, digits=1 if factor > 1 else 3)) == was:
        return f"The new limits left the {label} at {was}."
    return f"The new limits {'lowered' if now < before else 'raised'} the {label} in the window from {was} to {became}."
