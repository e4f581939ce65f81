"""Tells from a file's name, its Lowestoft code and its first lines what part of a stock it holds."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fishmort.readers.formats.asap import is_asap
from fishmort.readers.tables import cells
from fishmort.readers.tables.quantity_names import is_not_fish

# How the name of each kind of file ends. Any prefix may come before that, but TAF's names have none.
ENDINGS = {
    "catch": "cn|canum|caa|catage|catch|catch.?at.?age|catch.n",
    "landings": "ln|lanum|latage|landings.?n",
    "discards": "dn|dis?num|datage|discards?.?n",
    "surveys": "surveys?|fleets?|ef|tun|tuning",
    "assumed_M": "nm|natmor|natmort|natural.?mortality|assumed.?m",
    "stock_weights": "sw|west|(?<![a-z])wstock|stock.?(weights?|wt)",
    "catch_weights": "cw|weca|(?<![a-z])wcatch|catch.?(weights?|wt)",
    "landings_weights": "lw|weland|(?<![a-z])wland(ings)?|landings.?(weights?|wt)",
    "discards_weights": "dw|wedis|(?<![a-z])wdis(cards?)?|discards?.?(weights?|wt)",
    "maturity": "mo|matprop|maturity",
    "F_before_spawning": "pf|fprop|propf",
    "M_before_spawning": "pm|mprop|propm",
    "other": "lf|laton|caton|diston",
}
# What FLR takes a file to hold, by the second code of its second line. SAM gives every file the code 2.
CODES = {
    **{3: "landings_weights", 4: "stock_weights", 5: "assumed_M", 6: "maturity"},
    **{7: "F_before_spawning", 8: "M_before_spawning"},
    **{22: "discards", 23: "discards_weights", 25: "catch", 26: "catch_weights"},
    **dict.fromkeys((1, 12, 13, 21, 24, 27, 28), "other"),
}
TOTAL_CATCH = 25
# A last part of a name that marks another version, or another quantity, and not a fleet or a survey.
NO_FLEET = re.compile(
    r"\b(old|new|orig\w*|raw|copy|backup|bak|final|test|v\d+|(19|20)\d\d|cv|sd|se|var|sigma|cov|cor|ess|log"
    r"|res(id\w*)?|fit|pred\w*|sop|summary|notes?|info|names|timing|times)\b"
)


class FileName(NamedTuple):
    """A key of `ENDINGS`, or nothing, with what stands before and after the ending that shows it."""

    role: str = ""
    prefix: str = ""
    suffix: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether the ending is a word of its own, and so cannot be a chance one, as in `demo`."""
        return bool(self.role) and not (self.prefix[-1:].isalpha() or self.suffix)


@lru_cache(maxsize=1024)
def named_as(path: Path) -> FileName:
    """What a file's name says that it holds. The longest ending counts, so `wcatch` is not a catch."""
    for pattern in "(.*?)(?:{})()", r"(|.*?[\W_])(?:{})([\W_].+|\d+)":
        matches = (
            (role, re.fullmatch(pattern.format(ends), path.stem.lower())) for role, ends in ENDINGS.items()
        )
        found = [FileName(role, match[1], match.groups()[-1]) for role, match in matches if match]
        best = min(found, key=lambda name: len(name.prefix + name.suffix), default=None)
        # In `survey_demo`, the first word says more than the last two letters do.
        if best and (best.suffix or best.is_plain or not re.match(r"(?i)surveys?[\W_]", path.stem)):
            return best
    return FileName()


def names_a_fleet(suffix: str) -> bool:
    """Whether the last part of a name, as in `cn_00002` or `survey_bts`, could be a fleet's or a survey's."""
    return bool(suffix) and not (NO_FLEET.search(cells.words(suffix)) or is_not_fish(suffix))


def text_of(path: Path, most: int = 20_000) -> str:
    """The start of a regular file, and nothing for a pipe, a folder or a file that cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            raw = file.read(most)
    except (OSError, ValueError):
        return ""
    wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    return raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").rstrip("\x1a")


def title_and_code(path: Path) -> tuple[str, int | None]:
    """The words of a Lowestoft file's title, and the code that says what it holds. None for another file."""
    pattern = r'(.*)\n[\s"]*\d+[ \t,;]+(\d{1,2})\b.*\n[\s"]*\d{4}[ \t,;]+\d{4}\b'
    match = re.match(pattern, text_of(path, 2000).replace("\r\n", "\n").replace("\r", "\n").lstrip())
    return (cells.words(match[1]), int(match[2])) if match else ("", None)


def listed_in(path: Path) -> list[str]:
    """The names in an index file, which follow a title and a number. Empty for any other kind of file."""
    _, code, *names = [*filter(None, (line.strip(' \t",') for line in text_of(path).splitlines())), "", ""]
    names = names[:-2]
    named = [re.fullmatch(r"[^,;\t]{1,200}\.[A-Za-z]\w{0,3}|\*+", name) for name in names[:4]]
    return names if re.fullmatch(r"\d[\d\s]*", code) and len(named) > 1 and all(named) else []


def is_index_or_asap(path: Path) -> bool:
    """Whether this is a Lowestoft index file or an ASAP 3 input file."""
    return bool(listed_in(path)) or is_asap(text_of(path))


def is_tuning(path: Path) -> bool:
    """Whether a file has a Lowestoft tuning series: a line of years, and then one of timing."""
    return bool(re.search(r"(?m)^\s*\d{4}\s+\d{4}\s*\n\s*1\s+1\s+\S+\s+\S+", text_of(path)))


def looks_like_data(path: Path) -> bool:
    """Whether a file is a workbook or R's, or starts with lines that are mostly numbers."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".rdata", ".rda", ".rds"):
        return True
    lines = [line for line in text_of(path, 4000).splitlines() if line.strip()]
    numbered = [line for line in lines if re.match(r'([^,;\t]*[,;\t])?[\s"]*-?[\d.]+"?([\s,;]|$)', line)]
    return len(lines) > 1 and 2 * len(numbered) >= len(lines)
