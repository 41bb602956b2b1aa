from fsdcore.ui import method_panels as panels
from fsdcore.ui import shell

visit = shell.open_page("method")

if shell.tabs("topic", ["What dominance means", "The paper's experiments"]) == "What dominance means":
    panels.playground()
else:
    panels.experiments_panel(visit)
