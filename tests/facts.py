"""Finds names and numbers in a message, whatever words stand between them."""

import re


def mentions(text, *facts):
    """Whether each fact stands whole in the text. For example, 5 is not found in 15, 0.5 or 5,000."""
    return all(re.search(rf"(?<!\w)(?<!\d[.,]){re.escape(str(fact))}(?!\w|[.,]\d)", text) for fact in facts)
