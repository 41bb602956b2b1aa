"""Streamlit's AppTest, driven by labels. Every run fails the test if the page raised."""

from streamlit.testing.v1 import AppTest

from tests.truth import ROOT

WIDGETS = ("button", "button_group", "multiselect", "selectbox", "number_input", "date_input", "radio", "toggle")
WIDGETS += ("text_area", "text_input", "slider")


class App:
    def __init__(self, script):
        self.test = AppTest.from_file(str(ROOT / script), default_timeout=60)
        self.run()

    @property
    def visit(self):
        return self.test.session_state["visit"]

    def run(self):
        self.test.run()
        assert not self.test.exception

    def open(self, page):
        self.test.switch_page(f"pages/{page}.py")
        self.run()

    def widget(self, label):
        (found,) = (
            widget for kind in WIDGETS for widget in self.test.get(kind) if widget.label.replace("\\", "") == label
        )
        return found

    def set(self, label, value):
        self.widget(label).set_value(value)
        self.run()

    def click(self, label):
        self.widget(label).click()
        self.run()

    def solve(self, label="Find the best portfolio"):
        self.click(label)
        self.test.switch_page("pages/find.py")
        self.visit.run.job.wait(60)
        self.run()

    def study(self, label):
        self.click(label)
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

    def text(self, kind):
        return " ".join(element.value for element in self.test.get(kind)).replace("\\", "").replace("\u2060", "")
