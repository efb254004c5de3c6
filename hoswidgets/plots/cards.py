"""Plain HTML and SVG, for notebook reprs, the verdict and the report. These need no JavaScript."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from ..methods.registry import ALL_METHODS
from ..values.absorption import Absorption
from ..values.checks import Array
from ..values.comparison import Comparison
from ..values.estimate import Band, Estimate, Step
from ..values.evidence import Evidence
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from .absorption_cells import mean_frequencies
from .colours import BLUE, GREY, ORANGE

_SHORT_CELL = 12  # characters, such as a well's name, that stay on one line
_FONT = "font-family:Helvetica,Arial,sans-serif"


def chart(
    x: Array,
    y: Array,
    x_label: str,
    band: Band | None = None,
    *,
    resolved: bool = True,
    size: tuple[int, int] = (300, 150),
) -> str:
    """A small line chart. `band` is drawn over the same span as `x`."""
    width, height = size
    spread = np.r_[y, 0, band.lower, band.upper] if band else np.r_[y, 0]
    low, high = spread.min(), max(spread.max(), spread.min() + 1e-300)

    def across(values: Any) -> Any:
        return 34 + (values - x[0]) / (np.ptp(x) or 1) * (width - 48)

    def down(values: Any) -> Any:
        return 6 + (high - values) / (high - low) * (height - 40)

    def points(xs: Array, ys: Array) -> str:
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across(xs), down(ys), strict=True))

    colour, dashes = (BLUE, "none") if resolved else (ORANGE, "5 3")
    parts = [f'<polyline points="{points(x[[0, -1]], np.zeros(2))}" stroke="#ccc"/>']
    if band:
        xs = np.linspace(x[0], x[-1], len(band.axis))
        outline = points(np.r_[xs, xs[::-1]], np.r_[band.lower, band.upper[::-1]])
        parts.append(f'<polygon points="{outline}" fill="{colour}" opacity=".18"/>')
    parts.append(
        f'<polyline points="{points(x, y)}" fill="none" stroke="{colour}" stroke-width="1.6" '
        f'stroke-dasharray="{dashes}"/>'
    )
    marks = [x[0], x[-1], *([0] if x[0] < -0.15 * np.ptp(x) and x[-1] > 0.15 * np.ptp(x) else [])]
    parts += [
        f'<text x="{across(mark):.0f}" y="{height - 19}" text-anchor="middle">{mark:.4g}</text>'
        for mark in np.round(marks, 1)
    ]
    parts += [
        f'<text x="29" y="{down(mark) + 4:.0f}" text-anchor="end">{float(f"{mark:.2g}"):g}</text>'
        for mark in (low, high)
    ]
    parts.append(f'<text x="{width / 2 + 10}" y="{height - 4}" text-anchor="middle">{escape(x_label)}</text>')
    look = f'font-size="10" fill="{GREY}" style="{_FONT};flex:none"'
    return f'<svg role="img" width="{width}" height="{height}" {look}>{"".join(parts)}</svg>'


def wavelet_chart(
    wavelet: Wavelet, band: Band | None = None, *, resolved: bool = True, size: tuple[int, int] = (300, 150)
) -> str:
    times = np.linspace(wavelet.t0, wavelet.times[-1], 240)
    return chart(times * 1e3, wavelet.at(times), "Time (ms)", band, resolved=resolved, size=size)


def evidence_chart(evidence: Evidence, size: tuple[int, int] = (300, 150)) -> str:
    shown = np.abs(evidence.degrees) <= (90 if evidence.blind else 180)
    likelihood = evidence.probability[shown] / evidence.probability.max()
    return chart(evidence.degrees[shown], likelihood, "Phase (°)", resolved=evidence.resolved, size=size)


def notice(headline: str, lines: list[str], colour: str = GREY) -> str:
    """A headline over short lines, all shown as text, beside a coloured bar."""
    body = "".join(f"<div>{escape(line)}</div>" for line in lines if line)
    style = f"{_FONT};font-size:13px;line-height:18px;"
    style += f"border-left:5px solid {colour};background:{colour}14;padding:6px 10px;overflow-wrap:anywhere"
    head = f'<div style="font-size:15px;font-weight:600;padding-bottom:2px">{escape(headline)}</div>'
    return f'<div style="{style}">{head}{body}</div>'


def method_in_words(name: str) -> str:
    return ALL_METHODS[name].label if name in ALL_METHODS else {"tie": "Well tie"}.get(name, name.capitalize())


def time_in_words(result: Estimate) -> str:
    """The time that a result speaks for, and how its record changes."""
    spoken_for = f"The wavelet and phase are those of {result.time * 1e3:.0f} ms."
    return f"{spoken_for} {result.absorption.reading}" if result.absorption else spoken_for


def verdict(result: Estimate, *extra: str, first: Sequence[str] = ()) -> str:
    stopped = f" Stopped after step {result.details['stopped_after'] - 1}." if "stopped_after" in result.details else ""
    lines = [
        *first,
        result.evidence.reading,
        f"{method_in_words(result.method)}: {result.summary}{stopped}",
        *(f"⚠ {diagnostic}" for diagnostic in result.diagnostics),
        *extra,
        time_in_words(result),
        result.family_reading,
    ]
    return notice(result.verdict, lines, BLUE if result.phase_resolved else ORANGE)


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
        "Seismic is late by": f"{tie.shift * 1e3:+.1f} ms",
        "Drift": f"{tie.drift * 1e3:+.1f} ms",
        "Largest change of velocity": f"{tie.velocity_change:+.1%}",
        "Reflectivity's slope": f"{tie.blue_slope:+.1f} dB per octave",
    }


def in_a_line(facts: dict[str, str]) -> str:
    return " · ".join(f"{name} {fact}" for name, fact in facts.items())


def grid(rows: list[list[str]], heading: bool = True) -> str:
    cell = "padding:3px 8px 3px 0;border-bottom:1px solid #e3e3e3;text-align:left;vertical-align:top"
    unbroken = ";white-space:nowrap"
    tags = ["th" if heading and not index else "td" for index in range(len(rows))]
    lines = (
        "".join(f'<{tag} style="{cell}{unbroken * (len(text) <= _SHORT_CELL)}">{escape(text)}</{tag}>' for text in row)
        for tag, row in zip(tags, rows, strict=True)
    )
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table style="{_FONT};font-size:13px;border-collapse:collapse;width:100%">{body}</table>'


def phase_cells(result: Estimate) -> list[str]:
    """The angle, its margin and the verdict, whether it is resolved or not."""
    verdict = "resolved" + ", with polarity" * result.polarity_resolved if result.phase_resolved else "unresolved"
    return [f"{round(result.phase):+d}°", f"±{max(result.phase_margin, 1):.0f}°", verdict]


def _side_by_side(picture: str, words: str) -> str:
    style = "display:flex;flex-wrap:wrap;gap:10px;align-items:center"
    return f'<div style="{style}">{picture}<div style="flex:1 1 280px">{words}</div></div>'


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


def card(value: Any) -> str | None:
    """A value's notebook repr, or None to fall back on its text."""
    if isinstance(value, Estimate):
        picture = wavelet_chart(value.wavelet, value.wavelet_band, resolved=value.phase_resolved)
        return _side_by_side(picture, verdict(value, " ".join(value.conditioning), convention(value)))
    if isinstance(value, Evidence):
        words = notice(value.verdict, [value.reading, f"Source: {value.source}."], BLUE if value.resolved else ORANGE)
        return _side_by_side(evidence_chart(value), words)
    if isinstance(value, Absorption):
        words = notice("Absorption", [value.reading, "Q is apparent: beds, gain and processing are in it."])
        if len(value.times) < 2:
            return words
        picture = chart(
            np.round(value.times * 1e3), mean_frequencies(value, value.fitted), "Mean frequency (Hz) by time (ms)"
        )
        return _side_by_side(picture, words)
    if isinstance(value, Step):
        headline = "One step" if value.misfit is None else f"Misfit {value.misfit:.4g}"
        return _side_by_side(wavelet_chart(value.wavelet), notice(headline, [value.summary]))
    if isinstance(value, Wavelet):
        return _side_by_side(wavelet_chart(value), notice(value.name or "Wavelet", [repr(value)]))
    if isinstance(value, Traces):
        return notice("Traces", [repr(value).removeprefix("Traces(").removesuffix(")")])
    if isinstance(value, Well):
        return notice(repr(value).removeprefix("Well(").removesuffix(")"), list(value.notes))
    return table(value) if isinstance(value, Comparison) else None
