from fsdcore.ui.frame import shell
from fsdcore.ui.trust.backtest.panels import backtest_page

backtest_page(shell.open_page("backtest"))
