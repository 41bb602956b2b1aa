from fsdcore.ui.buy.page import buy_page
from fsdcore.ui.frame import shell

buy_page(shell.open_page("buy"))
