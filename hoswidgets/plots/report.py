"""A self-contained HTML report: one file, with no script, no link and no path."""

import base64
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path

from ..values.estimate import Estimate
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from . import cards, static
from .axes import clip_level

_STYLE = (
    "body{font:14px/1.45 system-ui,sans-serif;max-width:980px;margin:2em auto;padding:0 1em;color:#222}"
    "h1{margin-bottom:0}h2{margin:1.4em 0 .4em;border-bottom:1px solid #ddd;break-after:avoid}img{width:100%}"
    "pre{background:#f4f4f4;padding:1em;white-space:pre-wrap;overflow-wrap:anywhere;font-size:12px}"
    "th{text-align:left;padding-right:1.5em;vertical-align:top;white-space:nowrap}"
)


def _image(drawn: static.Figure, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(drawn.png(130)).decode()}">'


def _table(facts: dict[str, str]) -> str:
    return (
        "<table>"
        + "".join(f"<tr><th>{escape(n)}</th><td>{escape(fact)}</td></tr>" for n, fact in facts.items() if fact)
        + "</table>"
    )


def _about(member: Estimate) -> str:
    if member.method == "seafloor" and not member.evidence.ruled_out:
        return f"<h2>Seafloor evidence</h2><p>None. {escape(member.diagnostics[0].message)}</p>"
    start, end = member.span
    facts = {"Window": f"{start * 1e3:.0f} to {end * 1e3:.0f} ms", "Verdict": member.verdict, "Summary": member.summary}
    facts |= {"Cautions": " ".join(map(str, member.diagnostics)), "Preparation": " ".join(member.conditioning)}
    if isinstance(member, Tie):
        picture = _image(static.static_figure(member), "The well tie")
        return f"<h2>Well tie</h2>{picture}{_table(facts | cards.tie_facts(member))}"
    picture = _image(static.static_figure(member.pictures), "The pick") if member.evidence.signed else ""
    return f"<h2>{escape(member.evidence.source.capitalize())} evidence</h2>{picture}{_table(facts)}"


def _absorption(result: Estimate) -> str:
    """Only where there is a change to see; the verdict says the rest."""
    if result.absorption is None or result.absorption.pattern in ("steady", "unmeasured"):
        return ""
    return f"<h2>Absorption</h2>{_image(static.static_figure(result.absorption), 'The spectrum against time')}"


def _before_and_after(before: Traces, after: Traces, treatment: str) -> str:
    drawn = static.Figure(10, 5.5)
    for axes, traces, title in zip(drawn.row(2, sharey=True), (before, after), ("Before", treatment), strict=True):
        static.section_on(axes, traces, title, clip_level(traces.data))
    legend = "Peaks are filled." if len(before) <= 8 else "Peaks are red, and troughs blue."
    return f"<h2>The correction</h2>{_image(drawn, 'The window before and after')}<p>{escape(treatment)}. {legend}</p>"


def report(
    result: Estimate,
    before: Traces | None = None,
    after: Traces | None = None,
    treatment: str = "",
    code: str = "",
    edited: Wavelet | None = None,
) -> str:
    members, source = result.details.get("members", [result]), Path(result.source.path or "traces in memory").name
    facts = {"Data": f"{source}, sampled at {result.window['dt'] * 1e3:g} ms"} | cards.wavelet_facts(result, edited)
    facts |= {"Convention": cards.convention(result), "Edits": edited.name if edited else ""}
    weighing = _table({"Weights": " ".join(result.conditioning)}) if len(members) > 1 else ""
    parts = [
        f"<h1>Wavelet report</h1><p>{date.today():%d %B %Y}, hoswidgets {version('hoswidgets')}</p>",
        cards.verdict(result),
        f"<h2>The wavelet</h2>{_image(static.estimate_figure(result, edited), 'The wavelet and its spectra')}",
        _table(facts),
        f"<h2>The evidence</h2>{_image(static.static_figure(result.evidence), 'The likelihood of each rotation')}",
        weighing,
        _absorption(result),
        *map(_about, members),
        _before_and_after(before, after, treatment) if before and after else "",
        f"<h2>To repeat the estimate</h2><pre>{escape(getattr(code, 'without_folders', code))}</pre>" if code else "",
    ]
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Wavelet report</title><style>{_STYLE}</style>'
    return f"{head}{''.join(parts)}</html>"
