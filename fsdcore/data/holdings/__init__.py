"""Reads and values the user's current portfolio, whether it was typed, pasted or exported by a broker.

`reading.read_holdings` is the entry point. A file passes through these modules in turn:

1. `cells` splits it into raw tables, and `parsing` reads their numbers, dates and currencies.
2. `columns` infers which column holds the ticker, the shares, the price and the value.
3. `rows` turns each row into a line item, `subtotals` and `figures` remove totals, tax lots and figures about the
   account, and `costs` adds what was paid.
4. `tables` chooses the tables of positions, and `transactions` rejects transaction histories.
5. `conversion` puts the line items into one currency where the file says enough, `assembly` adds them up by asset, and
   `reconciliation` checks them against the file's own totals.

The result is a `portfolio.CurrentPortfolio`, which `pricing` values against a dataset. `account_currency` says how its
currency is known, `review` lays it out for the user to confirm, and `editing` applies the user's changes.

Brokers follow no common format, so these steps are heuristics. Their thresholds and scores are round numbers, and none
is a statistical estimate. The exports in tests/data/holdings show what a change to one must still read.
"""
