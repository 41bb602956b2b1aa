from fsdcore.ui.frame import shell
from fsdcore.ui.method import panels

visit = shell.open_page("method")

topics = {"lesson": "What dominance means", "experiments": "The paper's experiments", "words": "Words"}
match shell.section("Topic", "topic", topics):
    case "lesson":
        panels.playground()
    case "experiments":
        panels.experiments_panel(visit)
    case _:
        panels.glossary()
