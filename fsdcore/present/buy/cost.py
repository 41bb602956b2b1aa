"""The return that was given up by limiting the number and the size of the holdings."""

from collections.abc import Iterable

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.rebalancing import answer_without_presets
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.text import percent, percents_apart


def cost_sentence(answer: Answer, answers: Iterable[Answer]) -> str:
    """Compare the answer with an earlier one that had no such limits. The text is empty if there is none."""
    if (free := answer_without_presets(answer, answers)) is None or free.result.expected_return is None:
        return ""
    if answer.result.expected_return is None:
        return "A portfolio passed before it had to be buyable. Try more holdings, smaller positions or a finer step."
    periods, unit = annualisation(answer.result.problem.returns.index)
    now, before = periods * answer.result.expected_return, periods * free.result.expected_return
    both = "{} a {unit}, against {} before".format(*percents_apart(now, before), unit=unit)
    if now < before - 1e-9:
        points = percent(before - now).removesuffix("%")
        return f"Making it buyable cost {points} percentage points of return: {both}."
    chance = (
        " The earlier search had missed this portfolio."
        if (now > before + 1e-9 and answer.question.terms.objective == "max_return")
        else ""
    )
    return f"Making it buyable cost no return: {both}.{chance}"
