"""Each value's notebook repr: a small picture beside its words."""

from html import escape
from typing import Any

from ..run.stepping import Stepping
from ..survey.lines.network import Misties
from ..values.absorption import Absorption
from ..values.comparison import Comparison
from ..values.estimate import Estimate, Step
from ..values.evidence import Evidence
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from ..values.well import Well
from . import mistie_report, static, thumbnails
from .cards import convention, notice, table, verdict, wells_table
from .colours import BLUE, ORANGE


def _side_by_side(address: str, description: str, words: str) -> str:
    picture = f'<img alt="{escape(description)}" width="{thumbnails.SIZE[0]}" src="{address}">'
    style = "display:flex;flex-wrap:wrap;gap:10px;align-items:center"
    return f'<div style="{style}">{picture}<div style="flex:1 1 280px">{words}</div></div>'


def card(value: Any) -> str | None:
    """None falls back on the value's text."""
    if isinstance(value, Estimate):
        picture = thumbnails.of_wavelet(value.wavelet, value.wavelet_band, resolved=value.phase_resolved)
        words = verdict(value, more=[*value.conditioning, convention(value)]) + wells_table(value)
        return _side_by_side(picture, "The wavelet" if value.phase_resolved else "The wavelet, dashed", words)
    if isinstance(value, Evidence):
        words = notice(value.verdict, [value.reading, f"Source: {value.source}."], BLUE if value.resolved else ORANGE)
        return _side_by_side(thumbnails.of_evidence(value), "The likelihood of each rotation", words)
    if isinstance(value, Absorption):
        words = notice("Absorption", [value.reading, "Q is apparent: beds, gain and processing are in it."])
        return (
            _side_by_side(thumbnails.of_absorption(value), "The mean frequency", words)
            if value.times[1:].size
            else words
        )
    if isinstance(value, Step | Stepping):
        step = value if isinstance(value, Step) else value.latest
        if step is None:
            return notice("No step yet", ["next(run) takes one, and run.finish() all."])
        address = thumbnails.address(static.static_figure(step), 100)
        picture = f'<img alt="The wavelet and its fit" style="width:840px;max-width:100%" src="{address}">'
        ended = f", the last. {value.result.verdict}" if isinstance(value, Stepping) and value.finished else ""
        return notice(f"Step {len(step.earlier)}{ended}", [step.summary]) + picture
    if isinstance(value, Wavelet):
        return _side_by_side(
            thumbnails.of_wavelet(value), "The wavelet", notice(value.name or "Wavelet", [repr(value)])
        )
    if isinstance(value, Misties):
        return mistie_report.card(value)
    if isinstance(value, Traces):
        return notice("Traces", [value.in_words])
    if isinstance(value, Well):
        return notice(value.in_words, list(value.notes))
    return table(value) if isinstance(value, Comparison) else None
