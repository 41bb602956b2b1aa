"""The ways in which a request fails, each with its own remedy."""

import re
from enum import Enum, auto

from fsdcore.errors import InputError
from fsdcore.installation import upgrade_command


class Cause(Enum):
    UNKNOWN = "Yahoo does not know {}. Check the spelling and the exchange's suffix, such as .KS, .KQ or .L, or search."
    NO_DATA = "Yahoo has no prices for {} between these dates. Choose other dates."
    NOT_A_STOCK = (
        "What Yahoo has under {} is neither a stock nor an ETF on KOSPI or KOSDAQ, so it was not used."
        " Check the code, or search by name."
    )
    RATE_LIMIT = (
        "Yahoo is limiting requests, so {} could not be fetched. Try again in a few minutes; what has arrived is kept."
    )
    OFFLINE = "Yahoo cannot be reached, so {} could not be fetched. Check the connection, or upload a file instead."
    SLOW = (
        "Yahoo did not answer in time, so {} could not be fetched. Check the connection and try again, or upload a"
        " file instead."
    )
    CERTIFICATE = (
        "The secure connection to Yahoo failed its certificate check, so {} could not be fetched. A company's proxy"
        " is the usual cause. Use another network, or ask whoever runs this one for its certificate file and set"
        " CURL_CA_BUNDLE to that file, or upload a file of prices instead."
    )
    REFUSED = (
        "Yahoo refused the request for {} (HTTP 401). That usually means that the yfinance package is out of date."
        " Close the program and renew it ({upgrade}), or upload a file instead."
    )
    UNAVAILABLE = "Yahoo sent no usable answer for {}. Try again later, or upload a file instead."

    def about(self, subject: str) -> str:
        return self.value.format(subject, upgrade=upgrade_command())


# These causes concern one ticker and not the connection. The most informative comes first.
ABOUT_THE_SYMBOL = (Cause.NO_DATA, Cause.NOT_A_STOCK, Cause.UNKNOWN)


class Failure(InputError):
    def __init__(self, cause: Cause, subject: str) -> None:
        super().__init__(cause.about(subject))
        self.cause = cause


def cause_of(error: Exception, status: int | None) -> Cause:
    """Classify an exception from yfinance. `status` is the HTTP status of Yahoo's last reply, if one was seen."""
    if isinstance(error, Failure):
        return Cause.REFUSED if status == 401 else error.cause
    # Classes are compared by name, because yfinance may use either of two HTTP libraries.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return Cause.RATE_LIMIT
    # Both libraries derive their errors from OSError, and a reply that is not JSON from ValueError too.
    if isinstance(error, OSError) and "HTTPError" not in kinds:
        if re.search("certificate|SSLCert", f"{kinds} {error}", re.I):
            return Cause.CERTIFICATE
        if kinds & {"Timeout", "TimeoutError"}:
            return Cause.SLOW
        if not isinstance(error, ValueError):
            return Cause.OFFLINE
    if status == 401:
        return Cause.REFUSED
    if status is not None and (status == 403 or status >= 500):
        return Cause.UNAVAILABLE
    if "YFPricesMissingError" in kinds:
        reason = str(getattr(error, "yahoo_reason", None) or "")
        if "status_code" in str(error) or re.search("internal|server|unavailable", reason, re.I):
            return Cause.UNAVAILABLE
        return Cause.UNKNOWN if "delisted" in reason else Cause.NO_DATA
    if "HTTPError" in kinds:  # yfinance makes a second request for a symbol that has no chart.
        second = getattr(getattr(error, "response", None), "status_code", 500)
        return Cause.UNKNOWN if second < 500 else Cause.UNAVAILABLE
    return Cause.UNKNOWN if "YFTzMissingError" in kinds else Cause.UNAVAILABLE
