"""A session's documents. They are built on another thread at the click, and import their libraries only then."""

from dataclasses import dataclass
from typing import Self

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.present.documents.options import ReportOptions, sections_with_content
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.performance import risk_free
from fsdcore.ui.frame.session import Session


@dataclass(frozen=True, eq=False)
class Documents:
    session: Session
    form: Form
    risk_free: float

    @classmethod
    def of(cls, session: Session, form: Form) -> Self:
        return cls(session, form, risk_free())

    @property
    def sections(self) -> list[str]:
        return sections_with_content(self.session.answer)

    def report(self) -> bytes:
        from fsdcore.present.documents.report import report

        return report(self._answer(), self.session.backtest_answer, self._options(), self.session.analysis())

    def comparison(self, ranked: RankedEntries, tested: RankedEntries) -> bytes:
        from fsdcore.present.documents.compare import chosen_in, comparison_report

        question = self.session.question
        chosen = chosen_in(self.session.analysis(), question)
        return comparison_report(ranked, self._options(), question.report_notes, question.warnings, *chosen, tested)

    def workbook(self) -> bytes:
        from fsdcore.present.documents.workbook import workbook

        answer = self._answer()
        assert answer is not None
        return workbook(answer, self.session.analysis())

    def _answer(self) -> Answer | None:
        return None if self.session.run is None else self.session.run.tested_answer()

    def _options(self) -> ReportOptions:
        return ReportOptions(
            self.form["title"], self.form["author"], self.form["sections"], self.risk_free, self.form["note"]
        )
