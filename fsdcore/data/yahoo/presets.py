"""Ready-made lists of tickers, each with its index."""

from dataclasses import dataclass

# The largest common stocks by market value on 2026-10-30, largest first: the Korea Exchange's listing, as copied
# during that day to data/listing/krx/2026-10-30.csv in github.com/FinanceData/fdr_krx_data_cache.
_KOSPI_2026 = (
    "005930 000660 402340 009150 373220 207940 005380 105560 032830 028260 068270 006400 055550 000270 034730 "
    "034020 012450 086790 012330 000810 329180 035420 066570 316140 010120 138040 096770 011200 005490 033780 "
    "010130 015760 042700 298040 051910 009540 017670 018260 267260 042660 024110 003550 003670 086280 010140 "
    "006800 010950 035720 000150 028050"
)
# The paper's own list is not published.
_KOSPI_2018 = (
    "000270 000660 000810 002790 003550 004020 004990 005380 005490 005930 006400 008930 009150 009540 010130 "
    "010950 011170 012330 015760 017670 018260 018880 021240 024110 028260 030200 032640 032830 033780 034220 "
    "034730 035250 035420 035720 036570 051900 051910 055550 066570 068270 086790 090430 096770 105560 128940 "
    "139480 161390 207940 251270 267250 "
)
# These are the members of the Dow after its change of June 2026.
_DOW = (
    "AAPL AMGN AMZN AXP BA CAT CRM CSCO CVX DIS GOOGL GS HD HON IBM JNJ JPM KO MCD MMM MRK MSFT NKE NVDA PG SHW TRV"
    " UNH V WMT"
)
# Well-known indices that leave out dividends. Some others, such as the DAX, include them.
_PRICE_INDICES = (
    "^GSPC ^SPX ^OEX ^MID ^DJI ^IXIC ^NDX ^NYA ^RUT ^GSPTSE ^KS11 ^KS200 ^KQ11 ^N225 ^HSI ^TWII ^AXJO ^NSEI ^BSESN"
    " ^FTSE ^FCHI ^AEX ^IBEX ^SSMI ^STOXX ^STOXX50E"
)
PRICE_INDICES = frozenset(_PRICE_INDICES.split())
_SURVIVORS = "A preset lists today's survivors. Those that failed or shrank are not in it, which flatters its past."


@dataclass(frozen=True)
class Preset:
    title: str
    index: str
    symbols: tuple[str, ...]
    caveat: str = _SURVIVORS


def _on_kospi(codes: str) -> tuple[str, ...]:
    return tuple(f"{code}.KS" for code in codes.split())


PRESETS = {
    "kospi50-2026": Preset("KOSPI's largest 50, October 2026", "^KS11", _on_kospi(_KOSPI_2026)),
    "kospi50": Preset(
        "50 large KOSPI stocks of 2018",
        "^KS11",
        _on_kospi(_KOSPI_2018),
        "This list is from about 2018. It lacks companies that grew large since, and flatters the years before.",
    ),
    "dow30": Preset("The Dow 30", "^DJI", tuple(_DOW.split())),
    "sectors": Preset(
        "US sector ETFs", "^GSPC", ("XLB", "XLC", "XLE", "XLF", "XLI", "XLK", "XLP", "XLRE", "XLU", "XLV", "XLY")
    ),
}
