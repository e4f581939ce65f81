"""The errors that a user can mend, and the wording that their messages share."""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import TypeVar

Result = TypeVar("Result")
NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class InputError(ValueError):
    """The error that every function raises for a wrong file, table or option. It is a ValueError.

    The message says what is wrong, where, and what to do. It names an option by its flag, so `--catch-cv`
    there is the keyword `catch_cv`. A command prints the same message, and exits with status 2.

    Examples
    --------
    >>> import fishmort
    >>> try:
    ...     fishmort.life_history(longevity=-1)
    ... except fishmort.InputError as error:
    ...     print(error)
    --longevity: must be from 0.1 to 500 years, but is -1.
    """


class FileError(InputError):
    """An `InputError` whose message starts with the name of the file."""


class MissingExtra(ModuleNotFoundError):
    """An optional library is absent. The message says how to install it; commands exit with status 1."""


class DiskFull(OSError):
    """There was no room to write at a `place`. The message says what to do; commands exit with status 1."""

    def __init__(self, place: object, cause: OSError) -> None:
        super().__init__(
            f"cannot write {place}: {os.strerror(cause.errno or errno.ENOSPC)}. What was finished is kept: "
            "free some disk space there and run the same command again, or write to another disk."
        )
        self.errno = cause.errno

    def __str__(self) -> str:
        return str(self.args[0])


def explained(error: BaseException) -> str:
    """The message to show for an error. For a full disk, it adds the place and what to do."""
    if isinstance(error, OSError) and error.errno in NO_SPACE and not isinstance(error, DiskFull):
        return str(DiskFull(error.filename or "the output", error))
    return str(error)


def suggest(name: object, valid: Iterable[str]) -> str:
    """The second half of a message about an unknown name: the nearest valid one, then all of them."""
    names = list(valid)
    nearest = get_close_matches(str(name), names, n=1)
    guess = f"Did you mean {nearest[0]}? " if nearest else ""
    return f"{guess}Valid names: {', '.join(names)}."


def some(items: Sequence[object]) -> str:
    """A list for a message: the first six items, and a count of the rest."""
    return ", ".join(map(str, items[:6])) + (f" and {len(items) - 6} more" if len(items) > 6 else "")


def runs(numbers: Sequence[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers, in a list that is in order."""
    firsts = (number for number in numbers if number - 1 not in numbers)
    return list(zip(firsts, (number for number in numbers if number + 1 not in numbers), strict=True))


def year_ranges(years: Sequence[int]) -> str:
    """Years for a message, as in `1977, 1992 to 1997`."""
    return some([f"{first} to {last}" if first < last else first for first, last in runs(years)])


def plural(count: float, noun: str) -> str:
    """A count and its noun for a message, as in `1 row` and `1,200 rows`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def guarded(action: Callable[[], Result]) -> Result:
    """Run a command, turning the errors that are not bugs into one message and an exit status."""
    try:
        return action()
    except (InputError, MissingExtra, OSError) as error:
        print(f"error: {explained(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
