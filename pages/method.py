from fsdcore.ui import method_panels as panels
from fsdcore.ui import shell

visit = shell.open_page("method")

if (
    shell.section("Topic", "topic", {"lesson": "What dominance means", "experiments": "The paper's experiments"})
    == "lesson"
):
    panels.playground()
else:
    panels.experiments_panel(visit)
