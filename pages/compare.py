from fsdcore.ui.compare.page import compare_page
from fsdcore.ui.frame import shell

compare_page(shell.open_page("compare"))
