from fsdcore.ui.find.run import find_panel
from fsdcore.ui.frame import shell

find_panel(shell.open_page("find"))
