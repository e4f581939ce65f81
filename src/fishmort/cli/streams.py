"""Keeps a closed pipe or an unprintable character from stopping a command before it writes its files."""

import io
import sys
from typing import Any

from fishmort.errors import NO_SPACE, DiskFull


class _ForgivingPipe(io.FileIO):
    _is_full = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._is_full else super().write(data)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            return len(data)
        except OSError as error:
            if error.errno not in NO_SPACE:
                raise
            self._is_full = True  # or Python would try again as it exits, and print a traceback
            raise DiskFull("the file that receives standard output", error) from None


def protect_streams() -> None:
    """Make standard output and error ignore a closed pipe, and replace what the locale cannot encode."""
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is not None and stream is getattr(sys, f"__{name}__"):
            # A bare C locale says nothing of the terminal.
            encoding = "utf-8" if stream.encoding in ("ascii", "ANSI_X3.4-1968") else stream.encoding
            pipe = io.BufferedWriter(_ForgivingPipe(stream.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(pipe, encoding, "replace", line_buffering=True))
