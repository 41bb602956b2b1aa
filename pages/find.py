from fsdcore.ui.find.page import find_page
from fsdcore.ui.frame import shell

find_page(shell.open_page("find"))
