"""Finds the catch at age among tables that stand one below another, each under its own title and header."""

from collections import Counter
from dataclasses import replace

from fishmort.errors import InputError, some
from fishmort.readers.tables import cells
from fishmort.readers.tables.grid import Grid
from fishmort.readers.tables.quantity_names import is_catch_at_age, is_not_fish, says_numbers

MOST_CELLS = 100_000  # of such a report


def block_of_catch(grid: Grid, notes: list[str]) -> Grid:
    """Cut the grid down to the catch's block, if the titles show that others hold weights or the like."""
    if grid.lines.size * len(grid.columns) > MOST_CELLS:
        return grid
    rows = grid.rows()
    filled = [k for k, row in enumerate(rows) if any(row)]
    below = dict(zip(filled, (tuple(rows[k]) for k in filled[1:]), strict=False))
    titles = {k: rows[k][0] for k in below if not any(rows[k][1:]) and not cells.is_number(rows[k][0])}
    # The header of such a block has ages or years across.
    headers = Counter(below[k] for k in titles if sum(any(map(str.isdigit, cell)) for cell in below[k]) > 1)
    blocks = {k: title for k, title in titles.items() if headers[below[k]] > 1}
    if not any(is_not_fish(title) and not says_numbers(title) for title in blocks.values()):
        return grid
    if len(found := [k for k, title in blocks.items() if is_catch_at_age(title)]) != 1:
        raise InputError(
            f"{grid.source}: holds several tables, {some([repr(title[:40]) for title in blocks.values()])}, "
            "and no one of them is plainly the catch at age. Save that one as a file of its own."
        )
    start = found[0]
    ends = (k for k in titles if k > start and (k in blocks or not any(rows[k - 1])))
    own = slice(start, next(ends, None))
    notes.append(f"{grid.source}: took the table under {blocks[start]!r}, and left out the others.")
    return replace(
        grid, columns=[each[own] for each in grid.columns], lines=grid.lines[own], widths=grid.widths[own]
    )
