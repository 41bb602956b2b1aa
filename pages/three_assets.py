from fsdcore.ui.frame import messages, shell
from fsdcore.ui.map import panels

session = shell.open_page("three_assets")

with messages.bad_input_shown():
    panels.map_page(session)
