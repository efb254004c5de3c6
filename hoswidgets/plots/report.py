"""A self-contained HTML report: one file, with no script and no link."""

import base64
import io
from html import escape
from pathlib import Path

import numpy as np
from PIL import Image

from ..values.estimate import Estimate
from ..values.traces import Traces
from . import cards
from .colours import DIVERGING_RGB
from .sections import clip_level

_STYLE = (
    "body{font:14px system-ui,sans-serif;max-width:960px;margin:2em auto;padding:0 1em;color:#222}"
    "section{display:flex;flex-wrap:wrap;gap:12px}figure{margin:0}figcaption{font-weight:600}"
    "img{width:460px;height:380px}pre{background:#f4f4f4;padding:1em;white-space:pre-wrap;overflow-wrap:anywhere}"
    "th{text-align:left;padding-right:1em;vertical-align:top}"
)


def _section(traces: Traces) -> str:
    data = traces.data[:: -(-len(traces) // 900), :: -(-traces.data.shape[1] // 1500)]
    levels = (np.clip(data.T / clip_level(data), -1, 1) + 1) / 2 * (len(DIVERGING_RGB) - 1)
    png = io.BytesIO()
    Image.fromarray(DIVERGING_RGB[levels.round().astype(int)]).save(png, "PNG")
    return f'<img alt="Seismic section" src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'


def _figures(figures: dict[str, str]) -> str:
    return (
        "<section>"
        + "".join(f"<figure><figcaption>{escape(c)}</figcaption>{f}</figure>" for c, f in figures.items())
        + "</section>"
    )


def report(result: Estimate, before: Traces, after: Traces, treatment: str, code: str) -> str:
    wavelet, resolved = result.wavelet, result.phase_resolved
    hertz, spectrum = wavelet.spectrum()
    band = result.phase_band
    charts = {
        "Wavelet, with its 90% band": cards.wavelet_chart(
            wavelet, result.wavelet_band, resolved=resolved, size=(310, 200)
        ),
        "Likelihood of each rotation": cards.evidence_chart(result.evidence, size=(310, 200)),
        "Amplitude spectrum": cards.chart(
            hertz, np.abs(spectrum) / np.abs(spectrum).max(), "Frequency (Hz)", size=(310, 200)
        ),
        "Phase spectrum (°)": cards.chart(
            *wavelet.phase_spectrum(), "Frequency (Hz)", band, resolved=resolved, size=(310, 200)
        ),
    }
    facts = {
        "Source": Path(result.source.path).name if result.source.path else "traces in memory",
        "Window": f"{len(before)} traces, {before.t0 * 1e3:g} to {before.times[-1] * 1e3:g} ms",
        "Sample interval": f"{before.dt * 1e3:g} ms",
        "Evidence": f"about {result.independent_samples:,.0f} independent samples",
        "Noise": f"{result.noise_level:.0%} of the RMS",
        "Conditioning": " ".join(result.conditioning) or "none",
        "Convention": cards.CONVENTION,
    }
    rows = "".join(f"<tr><th>{name}</th><td>{escape(fact)}</td></tr>" for name, fact in facts.items())
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Wavelet report</title><style>{_STYLE}</style>'
        f"<h1>Wavelet report</h1>{cards.verdict(result)}<p></p>{_figures(charts)}<table>{rows}</table>"
        f"<h2>The window, time downward</h2>{_figures({'Before': _section(before), treatment: _section(after)})}"
        f"<h2>To repeat the estimate</h2><pre>{escape(code)}</pre></html>"
    )
