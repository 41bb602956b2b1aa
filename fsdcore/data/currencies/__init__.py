"""Currency codes, amounts of money, exchange rates, and the conversion of a dataset into one currency."""
