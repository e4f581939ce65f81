"""What a column holds, as its header or its cells show."""

import re
from functools import lru_cache

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.readers import labels
from fishmort.readers.tables import cells
from fishmort.readers.tables.table import Table, bare_name

AGE_NAMES = (
    *("age", "ages", "age group", "age class", "final age", "fish age", "otolith age", "oto age"),
    *("age at capture", "annuli", "rings", "edad", "alter", "alder", "idade", "leeftijd"),
)
YEAR_NAMES = (
    *("year", "years", "yr", "fishing year", "sample year", "sampling year", "survey year", "catch year"),
    *("capture year", "fy", "annee", "ano", "anno", "jahr", "jaar", "ar"),
)
FLEET_NAMES = ("fleet", "fleet name", "fleet id", "fishery", "group")
COUNT_NAMES = (
    *("count", "counts", "frequency", "freq", "number", "numbers", "n", "num", "no", "nr", "#", "n fish"),
    *("num fish", "no fish", "no of fish", "number of fish", "fish count", "number aged", "n aged"),
    *("number at age", "numbers at age", "number caught", "caught", "abundance", "individuals", "anzahl"),
    *("nombre", "numero", "antall", "catch at age", "catch n", "catch numbers", "catch", "ct", "cpue"),
)
PIECES = (
    *(
        "age",
        "rings",
        "ca",
        "hl",
        "number",
        "no",
        "at",
        "of",
        "alk",
        "fish",
        "count",
        "freq",
        "lngt",
        "length",
    ),
    *(
        "class",
        "clas",
        "code",
        "unit",
        "spec",
        "type",
        "valid",
        "aphia",
        "haul",
        "st",
        "id",
        "source",
        "year",
    ),
)
MISSING_CODES = (-9, -99, -999, -9999)
CATCH_UNITS = {
    "thousands": r"thousands?|000s?|1000s?",
    "kg": r"kgs?|kilos?|kilogram(me)?s?",
    "t": r"t|mt|tonnes?|metric tons?",
    "numbers": r"n|nos?|num|numbers?|fish|individuals",
}
EFFORT = re.compile(
    r"(?!.*\b(per|cpue|catch)\b).*\b(effort|esfuerzo|aufwand|(days|hours) fished|(fishing|boat) days)\b.*"
)
CATCH = re.compile(r"(?!.*\b(per|rate|effort|year|date|id)\b).*\b(catch|catches|landings?|yield|harvest)\b.*")
# Measurements of a fish and keys of a record, which are never counts.
NOT_COUNTS = re.compile(
    r"l|w|g|lat|lon|long|.*\b(len|length|lengths|lenght|lngt|size|[tfs]l|mm|cm|weight|wt|wgt|mass|kg|girth"
    r"|radius|gonad|id|tag|specimen|index|row|sex|maturity|month|day|date|depth|latitude|longitude|cohort"
    r"|year ?class|sd|cv)\d*\b.*|.* g|se"
)
RATE = re.compile(
    r".*\b(cpue|per|rate|density|proportions?|props?|perc\w*|pct|share|fraction|rel|relative)\b.*|p|pc"
)
SCALED = re.compile(r".*(%|\b(percent\w*|proportions?|thousands?|millions?|000s?|1000s)\b).*")
COHORT = re.compile(
    r"(.* )?(cohorts?|y(ea)?r ?class(es)?|yc|(brood|birth|hatch) ?y(ea)?r|y(ea)?r (of birth|born)|yob)"
)
# What labels a record or grades a fish, and so neither counts fish nor dates them.
KEY = re.compile(
    r".*\b(id|code|key|haul|tow|set|station|stn?|site|trip|cruise|vessel|ship|gear|area|stratum|rect\w*|"
    r"quarter"
    r"|week|stage|grade|reader|batch|sample|time|hour|flag|type|quality|temp\w*)\b.*|.+ (no|nr|num|number)"
)
SPECIES = re.compile(
    r".*\b(species|spec|spp?|taxon|taxa|aphia|(scientific|common|latin) name|espece|especie)\b.*|art|soort"
)
COUNT_WORD = r"(count|cnt|freq|frequency|qty|quantity|anzahl|aantal|antall?|effectif|nombre|abundance)s?"
NUMBER_WORD = r"(n|nb|nos?|nr|num|numbers?)"
FILLER = (
    r"(ca|hl|total|tot|fish|of|in|ind|indiv\w*|aged|sampled|observed|obs|alk|at|(at|per) age|lngt|len|length|"
    r"class)"
)
COUNT = re.compile(rf"({FILLER} )*({COUNT_WORD}( {FILLER})*|{NUMBER_WORD}( {FILLER})+)|nb|nfish|nind")
SAMPLE_SIZE = re.compile(
    r"(eff\w* |input )?(sample size|n ?samp\w*|n ?eff|n|ess|(fish|otoliths) (aged|read)|aged)"
)


def is_total(text: str) -> bool:
    return cells.is_total(text) or text.lower() in ("all", "all years", "all ages", "mean", "average")


@lru_cache(maxsize=4096)
def parts(name: str) -> str:
    """As `cells.words`, but with run-together words apart: `CANOATLNGT` is `ca no at lngt`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return " ".join(part for word in cells.words(spaced).split() for part in _pieces(word[:40]) or [word])


def _pieces(word: str) -> list[str] | None:
    for piece in filter(word.startswith, PIECES):
        if (rest := [] if piece == word else _pieces(word[len(piece) :])) is not None:
            return [piece, *rest]
    return None


def is_key(name: str) -> bool:
    return bool(KEY.fullmatch(parts(name)))


def is_count(name: str) -> bool:
    """`NoAtALK` and `fish count` are. `fish no`, `haul number` and `ring count` are not."""
    return bare_name(name) in COUNT_NAMES or bool(COUNT.fullmatch(parts(name)))


def mentions_count(name: str) -> bool:
    """As `numF` and `n_females` do."""
    return bool(re.fullmatch(rf"{NUMBER_WORD} .+|(.* )?{COUNT_WORD}( .*)?", parts(name)))


def is_sample_size(name: str) -> bool:
    return bool(SAMPLE_SIZE.fullmatch(parts(name))) or (
        is_count(name) and not is_catch(name) and not is_rate(name)
    )


def is_cohort(name: str) -> bool:
    return bool(COHORT.fullmatch(parts(name)))


def is_scaled(text: str) -> bool:
    """Whether a header or a title says that the values are shares, or thousands."""
    return "%" in text or bool(SCALED.fullmatch(cells.words(text)))


def is_effort(name: str) -> bool:
    return bool(EFFORT.fullmatch(cells.words(name))) and not re.search(
        r"effort (no|nr|id|code|type|units?)$", parts(name)
    )


def is_catch(name: str) -> bool:
    return bool(CATCH.fullmatch(cells.words(name))) and not re.search(r"[a-z] ?/ ?[a-z]", name.lower())


def is_measurement(name: str) -> bool:
    return bool(NOT_COUNTS.fullmatch(cells.words(name)))


def is_rate(name: str) -> bool:
    return "%" in name or bool(RATE.fullmatch(cells.words(name)))


def catch_unit(name: str) -> str | None:
    """The unit that a header states. None for no unit, or for another one such as `1000 t` or `lb`."""
    text = cells.words(name)
    found = [unit for unit, pattern in CATCH_UNITS.items() if re.search(rf"\b({pattern})\b", text)]
    if re.search(
        r"\b(millions?|hundreds?|lbs?|pounds|tons?|kt|g|(?!1000\b|000\b)\d+)\b",
        text.replace("metric ton", ""),
    ):
        return None
    if "thousands" in found:
        return "thousands" if not {"kg", "t"} & set(found) else None
    return found[0] if found else None


def named(table: Table, quantity: str, among: list[int]) -> int | None:
    """The one column of effort, or of catch. A total counts for more than its parts."""
    test = is_effort if quantity == "effort" else is_catch
    found = [k for k in among if test(table.names[k])]
    found = [k for k in found if bare_name(table.names[k]) == quantity] or found
    return table.role(quantity, [k for k in found if is_total(table.names[k])] or found)


def _first_cells(table: Table, column: int) -> list[str]:
    texts = map(cells.clean, table.columns[column][:2000].unique().to_pylist()[:200])
    return [text for text in texts if text and not cells.is_missing(text) and not is_total(text)]


def holds_numbers(table: Table, column: int) -> bool:
    """Mostly, so that a slip in a column of numbers is reported and does not change what the column is."""
    texts = _first_cells(table, column)
    return 2 * sum(map(cells.is_number, texts)) >= max(len(texts), 1)


def holds_species(table: Table, column: int) -> bool:
    """By its name, or by the Latin names in it."""
    name, texts = parts(table.names[column]), _first_cells(table, column)
    latin = (
        re.fullmatch(r"[A-Z][a-z]+(us|a|ias|es|on|is|ops|o|er|x) [a-z]+(us|a|is|um|i|es|o|er|x)", text)
        for text in texts
    )
    named = SPECIES.fullmatch(name) and not re.search(r"\b(type|val|validity|count|no|number)\b", name)
    return len(texts) > 1 and bool(named or all(latin))


def holds_years(table: Table, column: int) -> bool:
    texts = _first_cells(table, column)
    return sum(map(labels.is_calendar_year, texts)) > 0.7 * len(texts)


def year_column(table: Table, among: list[int]) -> int | None:
    """The column named as years, or else the first that holds them and is not named as something else."""
    if "year" in table.roles:
        return table.roles["year"]
    if (column := table.role("year", table.matching(*YEAR_NAMES))) is not None and column in among:
        return column if any(table.distinct(column)[0]) else None
    for k in among:
        name = table.names[k]
        other = any(test(name) for test in (is_effort, is_catch, is_count, is_cohort, is_key))
        if (
            not other or ({"year", "yr", "time"} & set(parts(name).split()) and not is_cohort(name))
        ) and holds_years(table, k):
            return k
    return None


def grouping_column(table: Table) -> int | None:
    """The column that `--by` names, or else the fleet's."""
    if "group" in table.roles:
        return table.roles["group"]
    return table.one(table.matching(*FLEET_NAMES), "the fleet", "Choose with --by.")


def without_totals(table: Table, *columns: int | None) -> Table:
    """Leave out the rows of totals and subtotals that are marked in these columns."""
    for column in columns:
        if column is None:
            continue
        texts, codes = table.distinct(column)
        totals = np.array([is_total(text) for text in texts[: labels.MAX_GROUPS + 1]])
        if totals.any() and not totals.all() and totals.size == len(texts):
            rows = totals[codes]
            lines = ", ".join(map(str, table.lines[rows][:5])) + ", ..." * int(rows.sum() > 5)
            table.notes.append(f"{table.source}: left out the totals on {table.line_word} {lines}.")
            table = table.where(~rows)
    return table


def amounts(table: Table, column: int, empty: float = np.nan) -> Floats:
    """A column of counts, effort, catch or weight. NaN where it says `NA`."""
    values = table.numbers(column, empty, np.nan)
    if (coded := np.isin(values, MISSING_CODES)).any():
        table.notes.append(f"{table.source}: read {values[coded][0]:g} as not observed.")
        values[coded] = np.nan
    table.refuse(
        values < 0, column, "is negative. Correct it, or if it was not observed, give it to --missing."
    )
    table.refuse(values > 1e18, column, "is too large to be real. Correct it, or use a larger unit.")
    return values
