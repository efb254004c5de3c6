"""A self-contained HTML report: one file, with no script, no link and no path."""

from collections.abc import Mapping, Sequence
from datetime import date
from html import escape
from importlib.metadata import version
from pathlib import Path

from ..survey.lines.network import Misties
from ..values.estimate import Estimate
from ..values.messages import Wording, in_python, worded
from ..values.tie import Tie
from ..values.traces import Traces
from ..values.wavelet import Wavelet
from . import cards, mistie_report, static
from .axes import clip_level
from .colours import ORANGE
from .thumbnails import address

_STYLE = (
    "body{font:14px/1.45 system-ui,sans-serif;max-width:980px;margin:2em auto;padding:0 1em;color:#222}"
    "h1{margin-bottom:0}h2{margin:1.4em 0 .4em;border-bottom:1px solid #ddd;break-after:avoid}img{width:100%}"
    "pre{background:#f4f4f4;padding:1em;white-space:pre-wrap;overflow-wrap:anywhere;font-size:12px}"
    "th{text-align:left;padding-right:1.5em;vertical-align:top;white-space:nowrap}ul{margin:0;padding-left:1.1em}"
)


def _image(drawn: static.Figure, description: str) -> str:
    return f'<img alt="{escape(description)}" src="{address(drawn, 130)}">'


def _table(facts: Mapping[str, str | Sequence[str]], wording: Wording = in_python) -> str:
    def cell(fact: str | Sequence[str]) -> str:
        return escape(fact) if isinstance(fact, str) else cards.bullets([worded(each, wording) for each in fact])

    rows = (f"<tr><th>{escape(name)}</th><td>{cell(fact)}</td></tr>" for name, fact in facts.items() if fact)
    return f"<table>{''.join(rows)}</table>"


def _about(member: Estimate, wording: Wording) -> str:
    if member.method == "seafloor" and not member.evidence.ruled_out:
        return ""  # the table of sources says why there is none
    facts: dict[str, str | Sequence[str]] = {"Verdict": member.verdict, "Summary": member.summary}
    facts |= cards.tie_facts(member) if isinstance(member, Tie) else {}
    facts |= {"Cautions": [each.in_words for each in member.diagnostics], "Preparation": member.conditioning}
    if isinstance(member, Tie):
        heading = f"Tie of {member.logs.name or 'the well'}" + (f" at {member.angle:g}°" if member.angle else "")
        picture = _image(static.static_figure(member), heading)
    else:
        heading = f"{member.evidence.source.capitalize()} evidence"
        picture = (
            _image(static.static_figure(member.pictures), "The pick")
            if member.evidence.signed and member.pictures
            else ""
        )
    return f"<h2>{escape(heading)}</h2>{picture}{_table(facts, wording)}"


def _absorption(result: Estimate) -> str:
    """Only where there is a change to see; the verdict says the rest."""
    if result.absorption is None or result.absorption.pattern in ("steady", "unmeasured"):
        return ""
    return f"<h2>Absorption</h2>{_image(static.static_figure(result.absorption), 'The spectrum against time')}"


def _before_and_after(before: Traces, after: Traces, treatment: str, polarities: Sequence[str]) -> str:
    drawn = static.Figure(10, 5.5)
    for axes, traces, title in zip(drawn.row(2, sharey=True), (before, after), ("Before", treatment), strict=True):
        static.section_on(axes, traces, title, clip_level(traces.data))
    legend = "Peaks are filled." if len(before) <= 8 else "Peaks are red, and troughs blue."
    words = cards.bullets([f"{treatment}.", *polarities, legend])
    return f"<h2>The correction</h2>{_image(drawn, 'The window before and after')}{words}"


def report(
    result: Estimate,
    before: Traces | None = None,
    after: Traces | None = None,
    treatment: str = "",
    code: str = "",
    edited: Wavelet | None = None,
    *,
    data: str = "",
    warnings: Sequence[str] = (),
    polarities: Sequence[str] = (),
    unused: Mapping[str, str] = {},
    wording: Wording = in_python,
    misties: Misties | None = None,
) -> str:
    """`data` names what the result is of. `unused` gives the reason for each well that has no part in it."""
    members, data = result.details.get("members", [result]), data or Path(result.source.path or "traces in memory").name
    facts = {"Estimated on": f"{data}, sampled at {result.window['dt'] * 1e3:g} ms"} | cards.wavelet_facts(
        result, edited
    )
    facts |= {"Convention": cards.convention(result), "Edits": edited.name if edited else ""}
    parts = [
        cards.notice("Take care", list(warnings), ORANGE) if warnings else "",
        f"<h2>The sources</h2>{cards.sources_table(result, unused, wording)}",
        f"<h2>The answer</h2>{cards.verdict(result, wording=wording, unfolded=True)}{cards.wells_table(result)}",
        f"<h2>The wavelet</h2>{_image(static.estimate_figure(result, edited), 'The wavelet and its spectra')}",
        _table(facts),
        f"<h2>The evidence</h2>{_image(static.static_figure(result.evidence), 'The likelihood of each rotation')}",
        _table({"Weights": result.conditioning}) if len(members) > 1 else "",
        _absorption(result),
        *(_about(each, wording) for each in members),
        mistie_report.section(misties, wording) if misties else "",
        _before_and_after(before, after, treatment, polarities) if before and after else "",
        f"<h2>To repeat it</h2><pre>{escape(getattr(code, 'without_folders', code))}</pre>" if code else "",
    ]
    return _page("Wavelet report", parts)


def survey_report(network: Misties, wording: Wording = in_python) -> str:
    parts = [mistie_report.section(network, wording)]
    if network.anchors and not network.time_only:
        rows = [[name, *cards.phase_cells(network.estimate(name))] for name in network.names]
        parts.append("<h2>Each line's own phase</h2>" + cards.grid([["Line", "Phase", "Margin", "Verdict"], *rows]))
    return _page("Mistie report", parts)


def _page(title: str, parts: Sequence[str]) -> str:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    top = f"<h1>{title}</h1><p>{date.today():%d %B %Y}, hoswidgets {version('hoswidgets')}</p>"
    return f"{head}{top}{''.join(parts)}</html>"
