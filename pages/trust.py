from fsdcore.ui.frame import shell
from fsdcore.ui.trust.page import trust_page

trust_page(shell.open_page("trust"))
