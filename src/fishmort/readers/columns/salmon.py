"""Reads salmon ages in European notation, where 1.3 is one winter in fresh water and three at sea."""

import re
from collections import defaultdict

import numpy as np

from fishmort.readers.columns import contents, vocabulary
from fishmort.readers.columns.headers import age_headers
from fishmort.readers.tables import cells
from fishmort.readers.tables.sheets import own_name
from fishmort.readers.tables.table import Table

EUROPEAN = re.compile(r"(?P<word>\D*)(?P<fresh>[0-5])[.,_](?P<sea>[0-7])")
SALMON = re.compile(
    r"\b(salmon|sockeye|chinook|coho|chum|steelhead|oncorhynchus|nerka|keta|salar|brood)(?![a-z])"
)
MOST_CLASSES = 100
MEANING = "European notation, where 1.3 is a total age of 1 + 3 + 1 = 5"


def _total_age(label: re.Match[str]) -> int:
    """The winters in fresh water and at sea, and one more in the gravel."""
    return int(label["fresh"]) + int(label["sea"]) + 1


def _names_salmon(table: Table) -> bool:
    first = (text for column in table.columns for text in column[:200].unique()[:10].to_pylist())
    return bool(
        SALMON.search(cells.words(" ".join([own_name(table.source), *table.titles, *table.names, *first])))
    )


def _share_european(table: Table, column: int, ages: dict[str, re.Match[str] | None]) -> float:
    """The share of aged rows with one to four winters at sea, or 0 if the ages are plainly decimal years."""
    seas = {text: label["sea"] for text, label in ages.items() if label and label["sea"] != "0"}
    # One decimal is that of the sampling season, except in coho, which all spend one winter at sea.
    varied = len(set(seas.values())) > 1 or (set(seas.values()) == {"1"} and _names_salmon(table))
    if not varied or any(cells.number(text) % 1 > 0 for text in ages if not ages[text]):
        return 0.0
    texts, codes = table.distinct(column)
    rows = dict(zip(texts, np.bincount(codes).tolist(), strict=True))
    return float(sum(rows[text] for text in seas if seas[text] <= "4") / sum(rows[text] for text in ages))


def with_total_ages_down(table: Table, column: int) -> Table:
    """Turn a column of European ages into total ages, or warn if they might as well be decimal years."""
    (texts, codes), header = table.distinct(column), vocabulary.parts(table.names[column])
    if len(texts) > MOST_CLASSES or "decimal" in header:
        return table
    given = [text for text in texts if not (cells.is_blank(text) or cells.number(text) < 0)]
    if len(given) > 1 and all(re.fullmatch("[0-7][1-7]", text) for text in given) and _names_salmon(table):
        raise table.error(
            f"{given[0]} looks like a salmon's age in European or Gilbert-Rich notation. Write total ages, "
            "or European ones with a point, as in 1.3.",
            column=column,
        )
    # A spreadsheet drops the zero of 2.0.
    ages = {text: EUROPEAN.fullmatch(f"{text}.0" if text.isdigit() else text) for text in given}
    if all(map(str.isdigit, given)):
        return table
    share = _share_european(table, column, ages)
    if not (re.search(r"\beu(ro|ropean)?\b", header) or (share > 0.8 and _names_salmon(table))):
        if share >= 0.5:
            table.warn(
                f"took ages such as {given[0]} for decimal years, but they may be salmon ages in {MEANING}. "
                "Name the column european_age if so, or decimal_age if not."
            )
        return table
    wrong = np.array([text in ages and not ages[text] for text in texts])
    table.refuse(wrong[codes], column, "is not a European age, as the others are. Give it to --missing.")
    table.notes.append(f"{table.source}: read the ages in {MEANING}.")
    totals = {text: str(_total_age(label)) for text, label in ages.items() if label}
    return table.recoded(column, [totals.get(text, text) for text in texts])


def _warn_of_coded_headers(table: Table) -> None:
    """Warn of headers such as 12, 13 and 22, which leave out all the ages in between."""
    codes = [re.fullmatch(r"\D*([1-7])[1-7]", table.names[k]) for k in age_headers(table)]
    if len(codes) > 2 and all(codes) and len({code[1] for code in codes if code}) > 1:
        table.warn(
            "took the headers for ages in years, but they may be salmon ages in European or Gilbert-Rich "
            "notation. If so, write total ages, or European ones with a point, as in 1.3."
        )


def with_total_ages_across(table: Table) -> Table:
    """Add up columns such as `Age1.3` and `Age2.2` into one column for each total age."""
    _warn_of_coded_headers(table)
    found = {k: match for k, name in enumerate(table.names) if (match := EUROPEAN.fullmatch(name))}
    fresh = [(match["word"], match["fresh"]) for match in found.values()]
    aged = table.roles.get("age") is not None or table.matching(*vocabulary.AGE_NAMES)
    if aged or len(set(fresh)) == len(fresh):  # as in the ranges 0.1, 1.2 and 2.3, or the ages 0.5 and 1.5
        return table
    if len({word for word, _ in fresh}) > 1:
        raise table.error(
            f"has several sets of ages in {MEANING}. {table.listing()} Keep one set in the file."
        )
    columns = defaultdict(list)
    for k, match in found.items():
        columns[_total_age(match)].append(k)
    for age, (first, *rest) in columns.items():
        values = np.array([contents.amounts(table, k, empty=0) for k in (first, *rest)])
        sums = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        table = table.rewritten(first, f"age {age}", list(map(cells.typed_text, sums.tolist()))).without(rest)
    table.notes.append(f"{table.source}: read the headers in {MEANING}, and added up each total age.")
    return table
