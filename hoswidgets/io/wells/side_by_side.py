"""Tables that stand side by side: one table folded to fit a page, or several of which one is meant."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..tables.matching import is_final, is_superseded, narrowed, plain
from ..tables.quantities import DEPTH
from ..tables.table import Table
from .depths import trend
from .many_wells import Identity
from .roles import NEEDS


def one_table(table: Table, role: str, identity: Identity, notes: list[str]) -> Table:
    names = [plain(re.sub(r"\.\d$", "", name)) for name in table.names]  # pandas adds .1 to a repeated name
    blocks = _blocks(table, names)
    if len(blocks) < 2 or not all(any(DEPTH.is_in(names[at]) for at in block) for block in blocks):
        return table
    titles = _titles(table, len(blocks))
    if len({tuple(names[at] for at in block) for block in blocks}) == 1 and _is_folded(table, blocks, any(titles)):
        values, lines = table.values.reshape(-1, len(blocks[0])), np.repeat(table.lines, len(blocks))
        filled = ~np.isnan(values).all(axis=1)
        return replace(
            table, values=values[filled], lines=lines[filled], names=table.names[: len(blocks[0])], labels={}
        )
    words = [" ".join([title, *(names[at] for at in block)]) for title, block in zip(titles, blocks, strict=True)]
    clues = (
        lambda at: all(any(each.is_in(names[column]) for column in blocks[at]) for each in NEEDS[role]),
        lambda at: identity.is_in(titles[at]),
        lambda at: not is_superseded(words[at]),
        lambda at: is_final(words[at]),
    )
    fitting = narrowed(list(range(len(blocks))), clues)
    if len(fitting) > 1:
        raise table.ask(
            f"holds {len(blocks)} tables side by side, and does not say which columns are meant", "for one of them"
        )
    block = blocks[fitting[0]]
    notes.append(f"Took the {role} from table {fitting[0] + 1} of the {len(blocks)} side by side in {table.file}.")
    filled = ~np.isnan(table.values[:, block]).all(axis=1)
    return replace(
        table,
        values=table.values[filled][:, block],
        lines=table.lines[filled],
        names=[table.names[at] for at in block],
        labels={},
    )


def _blocks(table: Table, names: list[str]) -> list[list[int]]:
    """The columns of each table. They repeat their names, or have an empty column between them."""
    count = len(names)
    if width := next((n for n in range(2, count) if names[:n] * (count // n) == names), None):
        return np.arange(count).reshape(-1, width).tolist()
    empty = [place for place, cells in table.labels.items() if not any(cells)]
    parted = groupby(range(count), key=lambda at: sum(place < table.place_of(at) for place in empty))
    return [] if table.named_by_user else [list(block) for _, block in parted]


def _titles(table: Table, count: int) -> list[str]:
    """From a line above the heading that has a different cell for each, with empty ones between."""
    for line in table.titles[:3] + table.titles[-4:]:
        cells = [cell for cell in re.split(r"[,;\t|]{2,}| {4,}", line.lstrip("# ")) if re.search(r"\w", cell)]
        if len(set(cells)) == len(cells) == count:
            return cells
    return [""] * count


def _is_folded(table: Table, blocks: list[list[int]], titled: bool) -> bool:
    """Its depths run on down one block and then the next, or with no titles, from left to right."""
    at = next(at for at in range(len(blocks[0])) if DEPTH.is_in(table.names[at]))
    depths = table.values[:, [block[at] for block in blocks]]
    across = depths.ravel()[np.isfinite(depths.ravel())]
    return bool(trend(depths.T.ravel()) or (not titled and trend(across) and np.mean(np.diff(across) != 0) > 0.75))
