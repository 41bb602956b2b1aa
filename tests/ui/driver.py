"""Streamlit's AppTest, driven by the keys of widgets. Every run fails the test if the page raised."""

import html
import json
import re
from fnmatch import fnmatchcase

from streamlit.testing.v1 import AppTest

from fsdcore.analysis.faults import Part, first_fault
from fsdcore.present.find.steps import steps_after
from fsdcore.present.labels import OUTCOMES, TRUST_VERDICTS
from fsdcore.present.question.phrases import short_labels
from fsdcore.ui.frame import pages
from tests import labels
from tests.facts import tables_in, text_of
from tests.truth import ROOT

WIDGETS = ("button", "button_group", "multiselect", "selectbox", "number_input", "date_input", "radio", "toggle")
WIDGETS += ("text_area", "text_input", "slider", "checkbox")
PAGES = list(pages.PAGES)
UNDER_MORE = ("effort", "seed", "margin", "method")


def plain(markdown):
    return markdown.replace("\\", "").replace("\u2060", "")


def is_named(widget, name):
    """A name is a key, which may have wildcards and omit its suffixes, or else a label from tests/labels.py."""
    key = widget.key or ""
    return fnmatchcase(key, name) or fnmatchcase(key, f"{name}-*") or plain(widget.label) == name


def strip_of(question):
    return list(short_labels(question).values())


class App:
    def __init__(self, script):
        self.test = AppTest.from_file(str(ROOT / script), default_timeout=120)
        self.unfolded, self.has_menu = set(), script == "app.py"
        self.run()

    @property
    def visit(self):
        return self.test.session_state["session"]

    def run(self, sent=None):
        """`sent` maps the ids of elements that AppTest cannot drive to what a browser would send for them."""
        for key in self.unfolded:  # AppTest does not keep the state of these.
            self.test.session_state[key] = True
        if sent is None:
            self.test.run()
        else:
            states = self.test._tree.get_widget_states()
            for element, value in sent.items():
                states.widgets.add(id=element, string_value=json.dumps(value))
            self.test._run(states)
        assert not self.test.exception, [(one.message, one.stack_trace[-3:]) for one in self.test.exception]
        self.page = self.test.session_state["last_page"]
        if self.has_menu:  # Nor does it follow the app to another page.
            self.test.switch_page(f"pages/{self.page}.py")

    def type_cell(self, editor, row, column, value):
        """Types into the table whose key starts with `editor`. The row is a part of its label, or its position."""
        (table,) = (one for one in self.test.dataframe if f"-{editor}" in one.proto.id)
        if isinstance(row, str):
            (row,) = (at for at, label in enumerate(table.value.index) if row in label)
        self.run({table.proto.id: {"edited_rows": {row: {column: value}}, "added_rows": [], "deleted_rows": []}})

    def paste_holdings(self, text, *, confirm=True):
        self.widget("pasted_holdings").set_value(text)
        self.click(labels.READ_HOLDINGS)
        if confirm:
            self.click("confirm_holdings")

    def has(self, name):
        """Whether the widget is on the page as it stands."""
        return any(is_named(one, name) for kind in WIDGETS for one in self.test.get(kind))

    def unfold(self, *keys):
        self.unfolded |= {f"folded-{key}" for key in keys}
        self.run()

    def share(self):
        self.unfolded |= {"sharing", "appendix"}
        self.run()

    def open(self, page):
        self.test.switch_page(f"pages/{page}.py")
        self.run()

    def widget(self, name):
        """If it is not on the page, the parts of the question are opened one by one until it is."""
        if name in UNDER_MORE:
            self.show_more_goals()
        for part in (None, *Part):
            if part is not None:
                self.edit(part)
            found = [one for kind in WIDGETS for one in self.test.get(kind) if is_named(one, name)]
            if found:
                (only,) = found
                return only
        raise LookupError(name)

    def show_more_goals(self):
        self.edit(Part.GOAL)
        if not self.widget("more_goals").value:
            self.set("more_goals", True)

    def buy(self, topic):
        self.open("buy")
        self.set("topic", topic)

    def edit(self, part):
        if "open_part" not in self.test.session_state or self.test.session_state["open_part"] != part:
            self.test.button(f"part-{part}").click()
            self.run()

    def choose(self, *assets):
        self.visit.ask(self.visit.question.with_selection(assets=assets))
        self.run()

    @property
    def strip(self):
        return [plain(self.test.button(f"part-{part}").label) for part in Part]

    @property
    def shown_question(self):
        """The session's question, after a check that the strip shows it."""
        assert self.strip == strip_of(self.visit.question)
        return self.visit.question

    @property
    def shown_fault(self):
        """The question's fault, after a check that it is the page's only error."""
        fault = first_fault(self.visit.question)
        assert [plain(one.value) for one in self.test.error] == [str(fault.error)]
        return fault

    def _verdict_rows(self):
        rows = (row for one in self.test.get("html") for row in one.proto.body.split('<div class="fsd-verdict ')[1:])
        return [row.split('">', 1) for row in rows]

    @property
    def verdicts(self):
        """Each one's tone and text."""
        rows = self._verdict_rows()
        return [(tone, " ".join(html.unescape(re.sub("<.*?>", " ", text)).split())) for tone, text in rows]

    @property
    def outcomes(self):
        """Each verdict's tone and the member of an enum that its word stands for, or None."""
        members = {word: member for member, word in (OUTCOMES | TRUST_VERDICTS).items()}
        words = ((tone, re.search('class="fsd-word">(.*?)<', text)) for tone, text in self._verdict_rows())
        return [(tone, word and members.get(html.unescape(word[1]))) for tone, word in words]

    def shows(self, verdict):
        """Whether the page has the whole of this verdict, in its tone."""
        parts = verdict.topic, verdict.word, verdict.headline, *verdict.details, verdict.caution
        return " ".join(" ".join(parts).split()) in self.says(verdict.tone)

    @property
    def conclusion(self):
        return " ".join(text for _, text in self.verdicts)

    def says(self, tone):
        return " ".join(text for own, text in self.verdicts if own == tone)

    def set(self, name, value):
        self.widget(name).set_value(value)
        self.run()

    def click(self, name):
        self.widget(name).click()
        self.run()

    def solve(self, name="find"):
        self.click(name)
        self.visit.run.job.wait(120)
        self.run()

    def take_step(self, flags):
        """Clicks the next step that the command would offer as these flags."""
        (step,) = (step for step in steps_after(self.visit.answer) if step.flags == flags)
        self.solve(step.label)

    def study(self, name):
        self.click(name)
        self.finish()

    def finish(self):
        for job in self.visit.jobs:
            job.wait(120)
        self.run()

    def upload(self, name, content, *others):
        self.open("data")
        files = [(name, content), *others]
        self.test.file_uploader[0].set_value(
            [(name, data if isinstance(data, bytes) else data.encode(), "text/csv") for name, data in files]
        )
        self.run()

    def chart(self, key):
        (only,) = (one.proto for one in self.test.get("bidi_component") if one.proto.id.endswith(f"-{key}"))
        return json.loads(json.loads(only.json)["figure"])

    def table(self, heading):
        """The first with a column that starts so."""
        return next(one.value for one in self.test.dataframe if any(name.startswith(heading) for name in one.value))

    def plain_table(self, heading):
        """The table of texts with this heading over any column, or None."""
        tables = (table for one in self.test.get("html") for table in tables_in(one.proto.body))
        return next((table for table in tables if heading in (table.index.name, *table.columns)), None)

    @property
    def orders(self):
        return self.plain_table(labels.ORDER)

    @property
    def figures(self):
        """The text of the large figures."""
        return " ".join(text_of(one.proto.body) for one in self.test.get("html") if '"fsd-figures"' in one.proto.body)

    def text(self, kind):
        return plain(" ".join(element.value for element in self.test.get(kind)))
