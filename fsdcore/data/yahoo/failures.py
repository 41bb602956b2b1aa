"""The ways in which a request fails, each with its own remedy."""

import re
from enum import Enum, auto

from fsdcore.errors import InputError
from fsdcore.installation import upgrade_command


class FailureCause(Enum):
    UNKNOWN = auto()
    NO_DATA = auto()
    NOT_A_STOCK = auto()
    RATE_LIMIT = auto()
    OFFLINE = auto()
    SLOW = auto()
    CERTIFICATE = auto()
    REFUSED = auto()
    UNAVAILABLE = auto()

    def about(self, subject: str) -> str:
        return _MESSAGES[self].format(subject, upgrade=upgrade_command())


_MESSAGES = {
    FailureCause.UNKNOWN: (
        "Yahoo does not know {}. Check the spelling and the exchange's suffix, such as .KS, .KQ or .L, or search."
    ),
    FailureCause.NO_DATA: "Yahoo has no prices for {} between these dates. Choose other dates.",
    FailureCause.NOT_A_STOCK: (
        "What Yahoo has under {} is neither a stock nor an ETF on KOSPI or KOSDAQ, so it was not used."
        " Check the code, or search by name."
    ),
    FailureCause.RATE_LIMIT: (
        "Yahoo is limiting requests, so {} could not be fetched. Try again in a few minutes; what has arrived is kept."
    ),
    FailureCause.OFFLINE: (
        "Yahoo cannot be reached, so {} could not be fetched. Check the connection, or upload a file instead."
    ),
    FailureCause.SLOW: (
        "Yahoo did not answer in time, so {} could not be fetched. Check the connection and try again, or upload a"
        " file instead."
    ),
    FailureCause.CERTIFICATE: (
        "The secure connection to Yahoo failed its certificate check, so {} could not be fetched. A company's proxy"
        " is the usual cause. Use another network, or ask whoever runs this one for its certificate file and set"
        " CURL_CA_BUNDLE to that file, or upload a file of prices instead."
    ),
    FailureCause.REFUSED: (
        "Yahoo refused the request for {} (HTTP 401). That usually means that the yfinance package is out of date."
        " Close the program and renew it ({upgrade}), or upload a file instead."
    ),
    FailureCause.UNAVAILABLE: "Yahoo sent no usable answer for {}. Try again later, or upload a file instead.",
}
# These causes concern one ticker and not the connection. The most informative comes first.
SYMBOL_CAUSES = (FailureCause.NO_DATA, FailureCause.NOT_A_STOCK, FailureCause.UNKNOWN)


class YahooError(InputError):
    def __init__(self, cause: FailureCause, subject: str) -> None:
        super().__init__(cause.about(subject))
        self.cause = cause


def cause_of(error: Exception, status: int | None) -> FailureCause:
    """Classify an exception from yfinance. `status` is the HTTP status of Yahoo's last reply, if one was seen."""
    if isinstance(error, YahooError):
        return FailureCause.REFUSED if status == 401 else error.cause
    # Classes are compared by name, because yfinance may use either of two HTTP libraries.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return FailureCause.RATE_LIMIT
    # Both libraries derive their errors from OSError, and a reply that is not JSON from ValueError too.
    if isinstance(error, OSError) and "HTTPError" not in kinds:
        if re.search("certificate|SSLCert", f"{kinds} {error}", re.I):
            return FailureCause.CERTIFICATE
        if kinds & {"Timeout", "TimeoutError"}:
            return FailureCause.SLOW
        if not isinstance(error, ValueError):
            return FailureCause.OFFLINE
    if status == 401:
        return FailureCause.REFUSED
    if status is not None and (status == 403 or status >= 500):
        return FailureCause.UNAVAILABLE
    if "YFPricesMissingError" in kinds:
        reason = str(getattr(error, "yahoo_reason", None) or "")
        if "status_code" in str(error) or re.search("internal|server|unavailable", reason, re.I):
            return FailureCause.UNAVAILABLE
        return FailureCause.UNKNOWN if "delisted" in reason else FailureCause.NO_DATA
    if "HTTPError" in kinds:  # yfinance makes a second request for a symbol that has no chart.
        second = getattr(getattr(error, "response", None), "status_code", 500)
        return FailureCause.UNKNOWN if second < 500 else FailureCause.UNAVAILABLE
    return FailureCause.UNKNOWN if "YFTzMissingError" in kinds else FailureCause.UNAVAILABLE
