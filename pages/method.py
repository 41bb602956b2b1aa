from fsdcore.ui.frame import shell
from fsdcore.ui.method import panels

session = shell.open_page("method")

topics = {"lesson": "What dominance means", "experiments": "The paper's experiments", "words": "Words"}
match shell.section("Topic", "topic", topics):
    case "lesson":
        panels.playground()
    case "experiments":
        panels.experiments_panel(session)
    case _:
        panels.glossary()
