from fsdcore.ui.frame import shell
from fsdcore.ui.method import panels
from fsdcore.ui.method.lesson import lesson_step

session = shell.open_page("method")
topics = {
    "lesson": "Dominance",
    "sorted": "The sorted form",
    "violation": "The violation",
    "moves": "The algorithm",
    "bound": "The bound",
    "experiments": "The paper's experiments",
    "words": "Glossary",
}
match topic := shell.section("Topic", "topic", topics):
    case "experiments":
        panels.experiments_panel(session)
    case "words":
        panels.glossary()
    case _:
        lesson_step(topic)
