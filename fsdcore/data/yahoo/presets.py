"""Ready-made lists of tickers, each with its index."""

from dataclasses import dataclass

_KOSPI = (
    "000270 000660 000810 002790 003550 004020 004990 005380 005490 005930 006400 008930 009150 009540 010130 "
    "010950 011170 012330 015760 017670 018260 018880 021240 024110 028260 030200 032640 032830 033780 034220 "
    "034730 035250 035420 035720 036570 051900 051910 055550 066570 068270 086790 090430 096770 105560 128940 "
    "139480 161390 207940 251270 267250 "
)
_DOW = (
    "AAPL AMGN AMZN AXP BA CAT CRM CSCO CVX DIS GOOGL GS HD HON IBM JNJ JPM KO MCD MMM MRK MSFT NKE NVDA PG SHW TRV"
    " UNH V WMT"
)
SURVIVORS = "A preset lists today's survivors. Those that failed or shrank are not in it, which flatters its past."


@dataclass(frozen=True)
class Preset:
    title: str
    index: str
    symbols: tuple[str, ...]


PRESETS = {
    "kospi50": Preset("50 large KOSPI stocks", "^KS11", tuple(f"{code}.KS" for code in _KOSPI.split())),
    "dow30": Preset("The Dow 30", "^DJI", tuple(_DOW.split())),
    "sectors": Preset(
        "US sector ETFs", "^GSPC", ("XLB", "XLC", "XLE", "XLF", "XLI", "XLK", "XLP", "XLRE", "XLU", "XLV", "XLY")
    ),
}
