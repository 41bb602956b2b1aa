"""Finds names and numbers in a message, whatever words stand between them."""

import html
import re

import pandas as pd

from tests import labels


def mentions(text, *facts):
    """Whether each fact stands whole in the text. For example, 5 is not found in 15, 0.5 or 5,000."""
    return all(re.search(rf"(?<!\w)(?<!\d[.,]){re.escape(str(fact))}(?!\w|[.,]\d)", text) for fact in facts)


def states_its_scope(text, order, period, first, last):
    """Whether a claim of dominance names its order, its period, its window, the hindsight and the rebalancing."""
    phrases = f"{period} returns", f"{period} rebalancing"
    return (
        "stochastic" in text
        and mentions(text, first, last, labels.HINDSIGHT, *phrases)
        and (order.full_name in text or order.name in text)
    )


def text_of(page):
    """What a reader sees of some HTML, on one line."""
    visible = re.sub(r"(?s)<(script|style)\b.*?</\1>", " ", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


def tables_in(page):
    """Each table of some HTML as texts, indexed by its first column."""
    for table in re.findall(r"(?s)<table\b.*?</table>", page):
        rows = re.findall(r"(?s)<tr>(.*?)</tr>", table)
        head, *body = (list(map(text_of, re.findall(r"(?s)<t[hd]\b[^>]*>(.*?)</t[hd]>", row))) for row in rows)
        yield pd.DataFrame(body, columns=head).set_index(head[0])


def numbers_in(text):
    return [float(one.replace(",", "").replace("−", "-")) for one in re.findall(r"−?\d(?:[\d,]*\d)?(?:\.\d+)?", text)]
