"""Tells what a column holds from the words of its header."""

import re
from functools import lru_cache

from fishmort.readers.tables import cells
from fishmort.readers.tables.table import bare_name

AGE_NAMES = (
    *("age", "ages", "age group", "age class", "final age", "fish age", "otolith age", "oto age"),
    *("age at capture", "annuli", "rings", "edad", "alter", "alder", "idade", "leeftijd", "年齢"),
)
YEAR_NAMES = (
    *("year", "years", "yr", "fishing year", "sample year", "sampling year", "survey year", "catch year"),
    *("capture year", "fy", "annee", "ano", "anno", "jahr", "jaar", "ar"),
    *("年", "年度", "漁期年"),
)
FLEET_NAMES = ("fleet", "fleet name", "fleet id", "fishery", "group")
COUNT_NAMES = (
    *("count", "counts", "frequency", "freq", "number", "numbers", "n", "num", "no", "nr", "#", "n fish"),
    *("num fish", "no fish", "no of fish", "number of fish", "fish count", "number aged", "n aged"),
    *("number at age", "numbers at age", "number caught", "caught", "abundance", "individuals", "anzahl"),
    *("nombre", "numero", "antall", "catch at age", "catch n", "catch numbers", "catch", "ct", "cpue"),
    *("尾数", "個体数", "漁獲尾数"),
)
# Words that headers run together, as in LNGTCODE and agemonths.
PIECES = """
    age rings months weeks days ca hl number num no at of alk fish count freq total catch exp pop lngt length
    len class clas fork fl tl cm mm code unit species spec sci com common name type valid aphia haul st id
    source year cap
"""
CATCH_UNITS = {
    "thousands": r"thousands?|000s?|1000s?",
    "kg": r"kgs?|kilos?|kilogram(me)?s?",
    "t": r"t|mt|tonnes?|metric tons?",
    "numbers": r"n|nos?|num|numbers?|fish|individuals",
}
EFFORT = re.compile(
    r"(?!.*\b(per|cpue|catch)\b).*\b(effort|esfuerzo|努力量|aufwand"
    r"|(days|hours) fished|(fishing|boat) days)\b.*"
)
CATCH = re.compile(r"(?!.*\b(per|rate|effort|year|date|id)\b).*\b(catch|catches|landings?|yield|harvest)\b.*")
# Measurements of a fish and keys of a record, which are never counts.
NOT_COUNTS = re.compile(
    r"l|w|g|lat|lon|long|.*\b(len|length|lengths|lenght|lngt|size|[tfs]l|mm|cm|weight|wt|wgt|mass|kg|girth"
    r"|radius|gonad|id|tag|specimen|index|row|sex|maturity|month|day|date|depth|latitude|longitude|cohort"
    r"|year ?class|sd|cv)\d*\b.*|.* g|se"
)
RATE = re.compile(
    r".*\b(cpue|per|rate|density|proportions?|props?|perc\w*|pct|share|frac\w*|prozent|rel|relative)\b.*|p|pc"
)
SCALED = re.compile(
    r".*\b(percent\w*|prozent|proportions?|thousands?|millions?|000s?|1000s|x ?1000|10 ?[36]|ca ?num)\b.*"
)
COHORT = re.compile(
    r"(.* )?(cohorts?( y(ea)?r)?|y(ea)?r ?cl\w*|ycl?|(brood|birth|hatch\w*) ?y(ea)?r|y(ea)?r (of birth|born|"
    r"hatched)"
    r"|yob|born|jahrgang|jaarklasse|arsk(lasse|ull)|cohorte)|by"
)
# What labels a record or grades a fish, and so neither counts fish nor dates them.
KEY = re.compile(
    r".*\b(id|code|key|haul|tow|set|station|stn?|site|trip|cruise|vessel|ship|gear|area|stratum|rect\w*|"
    r"quarter"
    r"|week|stage|grade|readers?|batch|sample|time|hour|flag|type|quality|temp\w*)\b.*|.+ (no|nr|num|number)"
)
# What divides fish into sets that may be added up: a place, a time of year, a gear or a kind of fish.
STRATUM = re.compile(
    r"(?!.*\b(read|reading|aged)\b).*\b(sex|maturity|stage|season|quarter|month|week|day|date|(sub)?area"
    r"|region|zone|division|strat(um|a)|rect\w*|lake|river|stream|waterbody|site|station|location|port|haul|tow"
    r"|set|net|trip|cruise|vessel|ship|gear|metier|fleet|country|state|species|sample)\b.*"
)
SPECIES = re.compile(
    r"(?!.*\b(type|val|validity|count|prey|bait|predator|diet|parasite|of)\b).*\b(species|spec code|spp?|"
    r"svspp"
    r"|taxon|taxa|aphia|itis|tsn|fao code|(sci|scientific|com|common|latin) name|espece|especie|fischart)\b.*"
    r"|spec|art|soort|stock"
)
LATIN = re.compile(r"[A-Z][a-z]+(us|a|ias|es|on|is|ops|o|er|x) [a-z]+(us|ua|is|um|ii|es|ar|sa|x)")
COUNT_WORD = r"(count|cnt|freq|frequency|qty|quantity|anzahl|aantal|antall?|effectif|nombre|abundance)s?"
NUMBER_WORD = r"(n|nb|nos?|nr|num|numbers?)"
FILLER = (
    r"(ca|hl|total|tot|fish|of|in|ind|indiv\w*|aged|sampled|observed|obs|alk|at|(at|per) age|lngt|len|length|"
    r"class)"
)
COUNT = re.compile(
    rf"({FILLER} )*({COUNT_WORD}( {FILLER})*|{NUMBER_WORD}( {FILLER})+)|nb|nfish|nind|no age|ca num"
)
SAMPLE_SIZE = re.compile(
    r"(eff\w* |input )?(sample size|n ?samp\w*|n ?eff|n|ess|(fish|otoliths) (aged|read)|aged)"
)


def is_total(text: str) -> bool:
    return cells.is_total(text) or text.lower() in ("all", "all years", "all ages", "mean", "average")


@lru_cache(maxsize=4096)
def parts(name: str) -> str:
    """A header's plain words, with run-together words apart: `CANOATLNGT` is `ca no at lngt`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return " ".join(part for word in cells.words(spaced).split() for part in _pieces(word[:40]) or [word])


def _pieces(word: str) -> list[str] | None:
    for piece in filter(word.startswith, PIECES.split()):
        if (rest := [] if piece == word else _pieces(word[len(piece) :])) is not None:
            return [piece, *rest]
    return None


def is_key(name: str) -> bool:
    """Whether a header labels a record or grades a fish, as `haul` and `reader` do."""
    return bool(KEY.fullmatch(parts(name)))


def is_stratum(name: str) -> bool:
    return bool(STRATUM.fullmatch(parts(name)))


def is_count(name: str) -> bool:
    """Whether a header names a number of fish.

    `NoAtALK` and `fish count` do. `fish no`, `haul number` and `ring count` do not.
    """
    return bare_name(name) in COUNT_NAMES or bool(COUNT.fullmatch(parts(name)))


def mentions_count(name: str) -> bool:
    """Whether a header names a count of some kind of fish, as `numF` and `n_females` do."""
    fates = r"(.* )?(discard\w*|released|retained|kept|landed|(fe)?males)( .*)?"
    return bool(re.fullmatch(rf"{NUMBER_WORD} .+|(.* )?{COUNT_WORD}( .*)?|{fates}", parts(name)))


def hints_at_count(name: str) -> bool:
    """Whether a header might name a count, as `Total`, `AGEPOP` and `Catch No` might."""
    return bool(re.search(r"\b(total|pop|catch|landings?)\b(?! (len|length|weight|id|date))", parts(name)))


def is_sample_size(name: str) -> bool:
    return bool(SAMPLE_SIZE.fullmatch(parts(name))) or (
        is_count(name) and not is_catch(name) and not is_rate(name)
    )


def is_cohort(name: str) -> bool:
    return bool(COHORT.fullmatch(parts(name)))


def is_scaled(text: str) -> bool:
    """Whether a header or a title says that the values are shares, or thousands."""
    return bool(
        re.search(r"(?<![\d ])%|[^\d] %|^%", text)
        or SCALED.fullmatch(parts(text))
        or SCALED.fullmatch(cells.words(text))
    )


def is_effort(name: str) -> bool:
    return bool(EFFORT.fullmatch(cells.words(name))) and not re.search(
        r"effort (no|nr|id|code|type|units?)$", parts(name)
    )


def is_catch(name: str) -> bool:
    return bool(CATCH.fullmatch(cells.words(name))) and not re.search(r"[a-z] ?/ ?[a-z]", name.lower())


# For each quantity, the test of whether a header names it.
NAMES_QUANTITY = {"effort": is_effort, "catch": is_catch}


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
