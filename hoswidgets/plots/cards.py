"""Verdicts and tables as plain HTML, for notebook reprs, the workbench and the report. These need no JavaScript."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from ..methods.registry import ALL_METHODS
from ..values.comparison import Comparison
from ..values.estimate import FAMILY_WORDS, Estimate
from ..values.evidence import polarity_in_words
from ..values.messages import Wording, in_python, worded
from ..values.tie import Tie
from ..values.wavelet import Wavelet
from .colours import BLUE, GREY, ORANGE

_SHORT_CELL = 15  # characters, such as a well's name, that stay on one line
_FONT = "font-family:Helvetica,Arial,sans-serif"


def bullets(lines: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines if line)
    return f'<ul style="margin:2px 0;padding-left:18px">{items}</ul>'


def folded(title: str, lines: Sequence[str], *, unfolded: bool = False) -> str:
    if not any(lines):
        return ""
    summary = f'<summary style="cursor:pointer;color:#555;width:fit-content">{escape(title)}</summary>'
    return f"<details{' open' if unfolded else ''}>{summary}{bullets(lines)}</details>"


def notice(headline: str, lines: Sequence[str], colour: str = GREY, below: str = "") -> str:
    """A headline over short lines, all shown as text, beside a coloured bar. `below` is HTML of our own."""
    body = "".join(f"<div>{escape(line)}</div>" for line in lines if line)
    style = f"{_FONT};font-size:13px;line-height:18px;"
    style += f"border-left:5px solid {colour};background:{colour}14;padding:6px 10px;overflow-wrap:anywhere"
    head = f'<div style="font-size:15px;font-weight:600;padding-bottom:2px">{escape(headline)}</div>'
    return f'<div style="{style}">{head}{body}{below}</div>'


def method_in_words(name: str) -> str:
    return ALL_METHODS[name].label if name in ALL_METHODS else {"tie": "Well tie"}.get(name, name.capitalize())


def time_in_words(result: Estimate) -> str:
    """The time that a result speaks for, and how its record changes."""
    spoken_for = f"The wavelet and phase are those of {result.time * 1e3:.0f} ms."
    return f"{spoken_for} {result.absorption.reading}" if result.absorption else spoken_for


def input_polarity(result: Estimate) -> str:
    return polarity_in_words(result.phase, "In the input") if result.polarity_resolved else ""


@dataclass(frozen=True)
class Verdict:
    """A result in words. A `foreign` one is of other data than those beside it, so it says nothing of their phase."""

    result: Estimate
    wording: Wording = in_python
    foreign: bool = False

    @property
    def colour(self) -> str:
        return ORANGE if self.foreign or not self.result.phase_resolved else GREY if self.result.assumed else BLUE

    @property
    def answer(self) -> str:
        parts = [] if self.foreign else [self.result.evidence.on_zero_phase, input_polarity(self.result)]
        return " ".join(filter(None, parts))

    @property
    def advice(self) -> str:
        return "" if self.foreign else worded(self.result.advice, self.wording)

    @property
    def cautions(self) -> list[str]:
        """The advice takes the place of an unresolved result's first remedy."""
        said: list[str] = [each.in_words for each in self.result.diagnostics]
        if said and not self.result.phase_resolved:
            said[0] = self.result.diagnostics[0].message
        return [f"⚠ {worded(each, self.wording)}" for each in said]

    def details(self, more: Sequence[str]) -> list[str]:
        result = self.result
        last = result.details.get("stopped_after")
        return [
            result.evidence.on_ruled_out,
            f"{method_in_words(result.method)}: {result.summary}"
            + (f" Stopped after step {last - 1}." if last else ""),
            time_in_words(result),
            result.family_reading,
            *(worded(each, self.wording) for each in more),
        ]


def verdict(result: Estimate, *, more: Sequence[str] = (), wording: Wording = in_python, unfolded: bool = False) -> str:
    """The answer, the chief caution and what to do next. The rest is folded into a list."""
    said = Verdict(result, wording)
    chief, others = said.cautions[:1], said.cautions[1:]
    title = f"Details, and {len(others)} more caution{'s' if others[1:] else ''}" if others else "Details"
    return notice(
        result.verdict,
        [" ".join(filter(None, [said.answer, *chief])), said.advice],
        said.colour,
        folded(title, [*others, *said.details(more)], unfolded=unfolded),
    )


def families(result: Estimate) -> str:
    """A bar for the chance of each kind of wavelet."""
    rows = (
        f'<div title="{escape(FAMILY_WORDS[name])}" style="display:flex;justify-content:space-between;padding:0 4px;'
        f'margin:1px 0;background:linear-gradient(90deg,{BLUE}44 {chance:.1%},#f2f2f2 {chance:.1%})">'
        f"<span>{name.capitalize()}</span><span>{chance:.0%}</span></div>"
        for name, chance in sorted(result.families.items(), key=lambda item: -item[1])
    )
    return f'<div style="{_FONT};font-size:12px;line-height:17px">{"".join(rows)}</div>'


def convention(result: Estimate) -> str:
    if isinstance(result, Tie):
        return "Polarity, time zero and scale are the well's. Applying the wavelet does not apply the tie's time shift."
    if result.polarity_resolved:
        return "The polarity is true: 0° means that a rise in impedance is a peak. The envelope peaks at time zero."
    return "Shift, scale and polarity follow a convention: envelope peak at zero, unit peak, nearest zero phase."


def wavelet_facts(result: Estimate, edited: Wavelet | None = None) -> dict[str, str]:
    wavelet, (start, end) = edited or result.wavelet, result.span
    return {
        "Dominant frequency": f"{wavelet.dominant_frequency:.3g} Hz",
        "Bandwidth": "{:.3g} to {:.3g} Hz at −10 dB".format(*wavelet.bandwidth),
        "Window": f"{start * 1e3:.0f} to {end * 1e3:.0f} ms",
    }


def tie_facts(tie: Tie) -> dict[str, str]:
    return {
        "Correlation": f"{tie.correlation:.2f}",
        "Predictability": f"{tie.predictability:.0%}",
        f"Seismic is {'early' if tie.shift < 0 else 'late'} by": f"{abs(tie.shift) * 1e3:.1f} ms",
        "Drift": f"{tie.drift * 1e3:+z.1f} ms",
        "Largest change of velocity": f"{tie.velocity_change:+.1%}",
        "Reflectivity's slope": f"{tie.blue_slope:+z.1f} dB per octave",
    }


def grid(rows: list[list[str]], heading: bool = True) -> str:
    cell = "padding:3px 8px 3px 0;border-bottom:1px solid #e3e3e3;text-align:left;vertical-align:top"

    def line(tag: str, row: list[str]) -> str:
        wraps = ("normal" if len(text) > _SHORT_CELL else "nowrap" for text in row)
        return "".join(
            f'<{tag} style="{cell};white-space:{wrap}">{escape(text)}</{tag}>'
            for text, wrap in zip(row, wraps, strict=True)
        )

    lines = (line("th" if heading and not index else "td", row) for index, row in enumerate(rows))
    body = "".join(f"<tr>{each}</tr>" for each in lines)
    return f'<table style="{_FONT};font-size:13px;border-collapse:collapse;width:100%">{body}</table>'


def phase_cells(result: Estimate) -> list[str]:
    """The angle, its margin and the verdict, whether it is resolved or not."""
    verdict = "with polarity" if result.polarity_resolved else "assumed" if result.assumed else "resolved"
    verdict = verdict if result.phase_resolved else "unresolved"
    if isinstance(result, Tie) and not result.ties:
        return ["", "", "no tie"]
    return [f"{round(result.phase):+d}°", f"±{max(result.phase_margin, 1):.0f}°", verdict]


def _source_row(member: Estimate) -> list[str]:
    name = member.evidence.source[0].upper() + member.evidence.source[1:]
    note = member.diagnostics[0].message if member.diagnostics else ""
    if member.method == "seafloor" and not member.evidence.ruled_out:
        return [name, "", "", "none", "", note]
    if isinstance(member, Tie):
        note = f"Correlation {member.correlation:.2f}, shift {member.shift * 1e3:+.1f} ms. {note}"
    return [name, *phase_cells(member), "{:.0f}–{:.0f}".format(*(1e3 * end for end in member.span)), note]


def sources_table(result: Estimate, unused: Mapping[str, str] = {}, wording: Wording = in_python) -> str:
    """Every source, with the wells that are `unused` and why."""
    members = result.details.get("members", [result])
    rows = [["Source", "Phase", "Margin", "Verdict", "Time (ms)", "Notes"], *map(_source_row, members)]
    rows += [[f"Well {name}", "", "", "not used", "", worded(why, wording)] for name, why in unused.items()]
    return grid([*rows, ["All together", *_source_row(result)[1:5], ""]] if len(members) > 1 else rows)


def wells_table(result: Estimate) -> str:
    """Where a combination holds several ties."""
    rows = [
        [
            row["well"],
            f"{row['phase']:+.0f}° ± {row['margin']:.0f}°" if row["ties"] else "no tie",
            f"{row['shift'] * 1e3:+.1f} ms",
            f"{row['correlation']:.2f}",
            "" if row["predicted"] is None else f"{row['predicted']:.2f}",
        ]
        for row in result.details.get("wells", ())
    ]
    return grid([["Well", "Phase", "Shift", "Correlation", "With the others' wavelet"], *rows]) if rows[1:] else ""


def table(comparison: Comparison) -> str:
    rows = [["Run", "Phase", "Margin", "Verdict", f"Match to {'truth' if comparison.truth else 'first'}", "Notes"]]
    for name, row in comparison.table.iterrows():
        found = (
            [*phase_cells(comparison.estimates[name]), f"{row.similarity:.3f}"]
            if name in comparison.estimates
            else [""] * 4
        )
        rows.append([name, *found, row.notes])
    return grid(rows)
