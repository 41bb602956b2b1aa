"""Answers with awkward names, shared by the tests of reports, workbooks and pages."""

from dataclasses import replace

from fsdcore import solve
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import Terms
from fsdcore.data.samples import paper_table
from fsdcore.data.selection import Selection

NAMES = ["</script><img src=x onerror=alert(1)>", "=1+1 **b** $a$ [c](www.c.io)", "삼성 {{7*7}} %{x} :smile:"]
RIVAL = "@SUM(A1) <b>지수</b>"


def awkward_answer(**terms):
    table = paper_table()
    dataset = replace(
        table, name="<i>mine</i>.csv", returns=table.returns.set_axis([*NAMES, RIVAL], axis=1), benchmark=RIVAL
    )
    question = Question(replace(dataset, notes=("=A1 <u>note</u>",)), Selection(tuple(NAMES), RIVAL), Terms(**terms))
    return Answer(question, solve(question.problem()))
