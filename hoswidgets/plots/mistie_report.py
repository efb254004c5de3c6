"""A survey's misties for the page: its card, its figures in matplotlib, and its section of a report."""

from contextlib import suppress
from html import escape

import numpy as np

from ..survey.lines.network import USED, Misties
from ..survey.lines.splicing import splice_of
from ..values.checks import InputError
from ..values.messages import Wording, in_python, worded
from . import cards, static
from .axes import clip_level
from .colours import BLUE, ORANGE
from .mistie_maps import correlation_sketch, map_of, splice_titles
from .thumbnails import address

_MOST_SPLICES = 6
_CONVENTION = (
    "A line is the reference, rotated by its phase, delayed by its shift and multiplied by its gain. Margins hold 90%."
)


def figure(network: Misties, crossing: int | None = None, quantity: str = "shift") -> static.Figure:
    """The map before and after, or the splice at one `crossing`."""
    if crossing is not None:
        return _splice_figure(network, crossing)
    survey, drawn = map_of(network, quantity), static.Figure(9, 4.4, layout="compressed")
    for axes, (title, values) in zip(row := drawn.row(2, sharey=True), survey.values.items(), strict=True):
        for line in survey.lines:
            axes.plot(line.x, line.y, color=line.colour, linewidth=0.75 * line.width, zorder=1)
        for x, y, name in survey.names:
            axes.text(x, y, name, fontsize=8, va="bottom", ha="center", parse_math=False)
        scale = {"cmap": static.SEISMIC, "vmin": -survey.limit, "vmax": survey.limit, "s": survey.dot_size**2 / 2}
        dots = axes.scatter(
            *survey.points[survey.used].T,
            c=values[survey.used],
            edgecolors="#333",
            linewidths=0.5 * (survey.dot_size > 5),
            **scale,
        )
        axes.plot(*survey.points[~survey.used].T, "x", color=ORANGE, markersize=0.7 * survey.dot_size)
        axes.set(xlim=survey.x_limits, ylim=survey.y_limits, aspect=1)
        static.label(axes, title, "East (km)", "North (km)" * (axes is row[0]))
    drawn.colorbar(dots, ax=row, shrink=0.8)
    return drawn


def _splice_figure(network: Misties, crossing: int) -> static.Figure:
    splice, drawn = splice_of(network, crossing), static.Figure(9, 3.6)
    *sections, last = drawn.row(3)
    for axes, title, side in zip(sections, splice_titles(splice), (splice.before, splice.after), strict=True):
        level, extent = clip_level(side.data), (-1, 1, *(1e3 * splice.times[[-1, 0]]))
        axes.imshow(side.data.T, static.SEISMIC, vmin=-level, vmax=level, aspect="auto", extent=extent)
        axes.axvline(0, color="#333", linewidth=0.5)
        axes.set_xticks([-0.5, 0.5], splice.names, parse_math=False)
        static.label(axes, title, "", "Time (ms)" * (axes is sections[0]))
    static.sketch_on(last, correlation_sketch(splice))
    return drawn


def colour_of(network: Misties) -> str:
    return BLUE if network.table["resolved"].all() else ORANGE


def table(network: Misties, most: int | None = None, *, brief: bool = False) -> str:
    shown = network.readable().drop(columns=["crossings", "note"] * brief)
    if brief and "gain" in shown:
        shown["gain"] = shown["gain"].str.partition(" ")[0]
    rows = [["Line", *(name[0].upper() + name[1:] for name in shown.columns)]]
    rows += [list(map(str, each)) for each in shown.iloc[:most].itertuples()]
    return cards.grid(rows + [[f"and {len(shown) + 1 - len(rows)} more"]] * (len(rows) <= len(shown)))


def card(network: Misties, wording: Wording = in_python, most: int | None = 20) -> str:
    notes = [worded(each, wording) for each in network.notes]
    return cards.notice(network.verdict, notes[:3], colour_of(network), cards.folded("More", notes[3:])) + table(
        network, most
    )


def crossing_in_words(network: Misties, crossing: int) -> str:
    row = network.crossings.iloc[crossing]
    found = [f"{row['shift'] * 1e3:+z.1f} ± {row['shift_margin'] * 1e3:.1f} ms"]
    found += (
        [] if network.time_only else [f"{row['phase']:+z.0f}° ± {row['phase_margin']:.0f}°", f"gain {row['gain']:.3g}"]
    )
    return (
        f"Crossing {crossing}, {row['second']} against {row['first']} ({row['status']}): {', '.join(found)}, "
        f"from {row['start']:.2f} to {row['end']:.2f} s."
    )


def section(network: Misties, wording: Wording = in_python) -> str:
    def picture(words: str, **options: object) -> str:
        return f'<img alt="{escape(words)}" src="{address(figure(network, **options), 110)}">'  # type: ignore[arg-type]

    parts = [f"<h2>Misties</h2>{card(network, wording, None)}<p>{_CONVENTION}</p>", picture("The shifts on a map")]
    parts += [] if network.time_only else [picture("The rotations on a map", quantity="phase")]
    crossings = network.crossings
    with suppress(InputError):  # a saved solution may have lost its files
        if len(vintages := network.vintages):
            rows = [[name, base, *(f"{each:.0f}%" for each in nrms)] for name, base, *nrms in vintages.itertuples()]
            parts.append(cards.grid([["Vintage", "Of", "NRMS before", "Corrected", "Matched"], *rows]))
        worst = np.lexsort((crossings["correlation"], crossings["status"] == USED))[:_MOST_SPLICES]
        parts.append(f"<h2>{'The poorest' if len(crossings) > len(worst) else 'The'} crossings</h2>" * bool(len(worst)))
        for at in sorted(worst.tolist()):
            parts.append(f"<p>{escape(crossing_in_words(network, at))}</p>{picture('The splice', crossing=at)}")
    return "".join(parts)
