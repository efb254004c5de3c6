"""A survey's misties: what each crossing measured, the one solution, and what can be asked of it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...io.paths import PathLike
from ...values.caching import cached_property
from ...values.checks import Array, InputError
from ...values.display import Displayable
from ...values.estimate import Estimate
from ...values.evidence import CONFIDENCE, WIDEST_RESOLVED
from ...values.messages import Message, give, joined, setting
from ...values.traces import Traces
from ...values.wavelet import Wavelet
from ...weighing.network import LIKELY, Links, Solution, solve
from ..pooling import estimate_file
from . import anchoring, correcting
from .anchoring import Anchors, index_of, references_in
from .opening import Line, MapFrame, listed, naming

_MARGIN = float(special.ndtri((1 + CONFIDENCE) / 2))  # standard errors
USED, OUTLIER, NO_MATCH, DEAD, LEFT_OUT = "used", "outlier", "no match", "dead", "left out"


@dataclass(frozen=True, eq=False)
class Crossings:
    links: Links
    points: Array  # on the map, in metres
    rows: tuple[Array, ...]  # for each, the traces that were compared, shaped (line, station)


@dataclass(frozen=True, eq=False, repr=False)
class Misties(Displayable):
    """The result of `hw.misties`. A line is the reference, rotated by its phase, delayed by its shift and scaled."""

    lines: tuple[Line, ...]
    measurements: Crossings
    frame: MapFrame
    settings: Mapping[str, Any]  # the keywords of `hw.misties` that the measurements rest on
    anchors: Anchors = ()
    assumed: tuple[str, ...] = ()
    references: tuple[int, ...] = (0,)
    left_out: tuple[int, ...] = ()
    time_only: bool = False
    blinds: dict[int, Estimate] = field(default_factory=dict)  # those that have been needed so far

    @cached_property
    def names(self) -> list[str]:
        return [each.name for each in self.lines]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `hw.misties` that repeat it."""
        chosen = {"reference": [self.names[at] for at in self.references], "leave_out": list(self.left_out) or None}
        given = dict(self.settings) | chosen | {"time_only": self.time_only or None}
        return {name: value for name, value in given.items() if value is not None}

    def solved(
        self, *, reference: Any = None, leave_out: Iterable[Any] | None = None, time_only: bool | None = None
    ) -> "Misties":
        """The solution for other choices, as in `hw.misties`. Nothing is measured again, and None keeps a choice."""
        found = replace(
            self,
            references=references_in(reference, self.lines) or self.references,
            left_out=self.left_out if leave_out is None else self._crossings_named(leave_out),
            time_only=self.time_only if time_only is None else bool(time_only),
        )
        _ = found.solution  # now, rather than on the page that first shows it
        return found

    @cached_property
    def unlocked(self) -> "Misties":
        """With the first reference alone. That two are held together says nothing of their true phases."""
        return replace(self, references=self.references[:1]) if len(self.references) > 1 else self

    def with_anchors(self, anchors: Anchors) -> "Misties":
        found = replace(self, anchors=anchors)
        vars(found).update({name: vars(self)[name] for name in ("solution", "matches") if name in vars(self)})
        return found

    def _crossings_named(self, given: Iterable[Any]) -> tuple[int, ...]:
        lines, found = self.measurements.links.lines, set[int]()
        is_pair = isinstance(given, tuple) and len(given) == 2 and all(isinstance(each, str) for each in given)
        for each in [given] if is_pair or not np.iterable(given) or isinstance(given, str) else given:
            if isinstance(each, Integral) and 0 <= int(each) < len(lines):
                found.add(int(each))
            elif isinstance(each, list | tuple) and len(each) == 2:
                own = np.flatnonzero((lines == sorted(index_of(name, self.lines) for name in each)).all(axis=1))
                if not len(own):
                    raise InputError(f"{each[0]} and {each[1]} do not cross, so there is nothing to leave out.")
                found.update(own.tolist())
            else:
                raise InputError(
                    f"leave_out takes pairs of lines, or numbers of crossings below {len(lines)}; got {each!r}."
                )
        return tuple(sorted(found))

    @cached_property
    def _links(self) -> Links:
        return self.measurements.links.unrotated() if self.time_only else self.measurements.links

    @cached_property
    def _kept(self) -> Array:
        return np.setdiff1d(np.arange(len(self._links.lines)), self.left_out)

    @cached_property
    def solution(self) -> Solution:
        links = Links(
            *(each[self._kept] for each in (self._links.lines, self._links.measured, self._links.place_errors))
        )
        found = solve(links, len(self.lines), self.references, self.settings["max_shift"])
        nothing = np.zeros(len(self.lines))
        return replace(found, values=found.values * [0, 1], log_gains=nothing) if self.time_only else found

    @cached_property
    def tied(self) -> Array:
        """Which lines the crossings tie to the reference."""
        solution, is_reference = self.solution, np.isin(np.arange(len(self.lines)), self.references)
        return is_reference | ((solution.roots == self.references[0]) & ~solution.suspect)

    @property
    def table(self) -> pd.DataFrame:
        """By line: `phase` in degrees, `shift` in seconds and `gain`, each with the half-width of its 90% interval.

        A line that no crossing leads to has no values. Its `note` says why a line is not `resolved`.
        """
        solution, lines = self.solution, self._links.lines[self._kept]
        sure = self.tied & (solution.sure_roots == self.references[0])
        margins = np.where(sure, np.degrees(_MARGIN * np.sqrt(np.diag(solution.covariance))).clip(0, 180), 180)
        matched, unsolved = solution.roots == self.references[0], np.nan if self.time_only else 1
        values = {
            "phase": np.degrees(solution.values[:, 0]),
            "phase_margin": margins * unsolved,
            "shift": solution.values[:, 1],
            "shift_margin": np.where(
                sure | (matched & solution.suspect), _MARGIN * solution.shift_errors, self.settings["max_shift"]
            ),
            "gain": np.exp(solution.log_gains),
            "gain_margin": np.exp(solution.log_gains)
            * _MARGIN
            * np.where(matched, solution.log_gain_errors, np.nan)
            * unsolved,
        }
        table = pd.DataFrame(values, pd.Index(self.names, name="line"))
        table.loc[~solution.reached, ["phase", "shift", "shift_margin", "gain"]] = np.nan
        is_reference = np.isin(np.arange(len(self.lines)), self.references)
        doubted = solution.suspect[list(self.references)].all()
        table["resolved"] = is_reference | (sure & ~doubted & (self.time_only | (margins <= WIDEST_RESOLVED)))
        table["crossings"] = np.bincount(lines[solution.used].ravel(), minlength=len(self.lines))
        reasons = {
            "reference": is_reference,
            "not connected": ~solution.reached,
            "does not fit": solution.suspect,
            "reference does not fit": np.full(len(table), doubted),
            "no match": ~matched,
            "weak match": ~sure,
            "shift trades against phase": ~table["resolved"].to_numpy(),
        }
        table["note"] = np.select(list(reasons.values()), list(reasons), "")
        return table

    @cached_property
    def _statuses(self) -> Array:
        statuses, matches = np.full(len(self._links.lines), LEFT_OUT, object), self._links.measured["chance"] > LIKELY
        cases = [self.solution.used, matches[self._kept], self._links.measured["correlation"][self._kept] == 0]
        statuses[self._kept] = np.select(cases, [USED, OUTLIER, DEAD], NO_MATCH)
        return statuses

    @property
    def crossings(self) -> pd.DataFrame:
        """What each crossing measured of its `second` line against its `first`, and what is `_left` once corrected."""
        links, found, solution, names = self._links, self._links.measured, self.solution, np.array(self.names)
        errors, left = _MARGIN * np.sqrt(np.diagonal(links.covariances, axis1=1, axis2=2)), links.left(solution.values)
        traces = np.array([each[:, each.shape[1] // 2] for each in self.measurements.rows], int).reshape(-1, 2)
        x, y = self.frame.coordinates(self.measurements.points).T
        table = {
            "first": names[links.lines[:, 0]],
            "second": names[links.lines[:, 1]],
            "status": self._statuses.astype(str),
            "correlation": found["correlation"],
            "chance": found["chance"],
            "phase": np.degrees(links.values[:, 0]),
            "phase_margin": np.degrees(errors[:, 0]).clip(0, 180),
            "shift": found["shift"],
            "shift_margin": errors[:, 1],
            "gain": np.exp(found["log_gain"]),
            "gain_margin": np.exp(found["log_gain"]) * _MARGIN * found["log_gain_error"],
            "phase_left": (np.degrees(left[:, 0]) + 180) % 360 - 180,
            "shift_left": left[:, 1],
            "gain_left": np.exp(found["log_gain"] - np.diff(solution.log_gains[links.lines])[:, 0]),
            "start": found["start"],
            "end": found["end"],
            "x": x,
            "y": y,
            "first_trace": traces[:, 0],
            "second_trace": traces[:, 1],
            "overlap": np.array([each.shape[1] > 1 for each in self.measurements.rows], bool),
        }
        return pd.DataFrame(table).rename_axis("crossing")

    @property
    def notes(self) -> list[str]:
        """What needs a look, and then what was assumed."""
        solution, found, lines = self.solution, list[str](), self._links.lines

        def named(which: Array) -> str:
            return listed([self.names[at] for at in np.flatnonzero(which)])

        def crossings(status: str) -> str:
            own = lines[(self._statuses == status) & ~solution.suspect[lines].any(axis=1)]
            return listed([f"{self.names[one]} with {self.names[other]}" for one, other in own]) if len(own) else ""

        unmatched = ((self._statuses == NO_MATCH) & solution.suspect[lines].any(axis=1)).any()
        if (apart := self._references_apart()).any():
            found.append(
                f"The references disagree: {named(apart)} would move against {self.names[self.references[0]]} alone."
            )
        if solution.suspect.any():
            found.append(
                f"Half or more of the crossings of {named(solution.suspect)} do not fit: check the navigation."
                + (" If the shifts may be larger, " + give("max_shift") + "." if unmatched else "")
                + " Choose another reference." * bool(solution.suspect[list(self.references)].any())
            )
        for root in np.unique(solution.roots[solution.roots != self.references[0]]):
            if (group := (solution.roots == root) & ~solution.suspect).any():
                found.append(f"Nothing connects {named(group)} to the reference.")
        if (weak := self.tied & (solution.sure_roots != self.references[0])).any():
            found.append(f"Only a weak match ties {named(weak)} to the reference. Try a window on the best beds.")
        if pairs := crossings(OUTLIER):
            found.append(f"These crossings contradict others in their loops, and were set aside: {pairs}.")
        if pairs := crossings(DEAD):
            found.append(f"A line is dead, or muted throughout the window, at these crossings: {pairs}.")
        if pairs := crossings(NO_MATCH):
            remedy = (
                give("max_shift") + " if the shift may be larger, or " + setting("time") + " for the times of the beds."
            )
            found.append(f"These crossings match no better than chance: {pairs}. " + remedy)
        for at, anchor in self.anchors:
            if not anchor.evidence.ruled_out:
                found.append(
                    f"The {anchor.evidence.source} on {self.names[at]} rules nothing out, so it anchors nothing."
                )
        return [*found, *self.assumed]

    def _references_apart(self) -> Array:
        """Those that the crossings put over two margins from the first."""
        free = self.unlocked.table
        apart = (free["phase"].abs() > 2 * free["phase_margin"]) | (free["shift"].abs() > 2 * free["shift_margin"])
        return apart.to_numpy() & np.isin(np.arange(len(free)), self.references)

    @property
    def verdict(self) -> str:
        table, references = self.table, listed([self.names[at] for at in self.references])
        others = len(table) - len(self.references)
        resolved, tied = (int(each.sum()) - len(self.references) for each in (table["resolved"], self.tied))
        which = f"{tied} of {others} lines are" if others > 1 else "The other line is" + " not" * (not tied)
        phases = "" if self.time_only or resolved == tied else f", {resolved} with a resolved phase"
        used = f"{self.solution.used.sum()} of {len(self._statuses)}"
        return f"{which} tied to {references}{' in time' * self.time_only}{phases}, by {used} crossings"

    @property
    def in_words(self) -> Message:
        return joined("\n", [f"{self.verdict}.", self.readable().to_string(max_rows=60), *self.notes])

    def readable(self) -> pd.DataFrame:
        """The table as text, in degrees and milliseconds."""
        table = self.table

        def column(name: str, scale: float, form: str, margin: str) -> list[str]:
            pairs = zip(table[name] * scale, table[f"{name}_margin"] * scale, strict=True)
            return ["" if math.isnan(x) else f"{x + 0:{form}}" + f" ± {e:{margin}}" * bool(e > 0) for x, e in pairs]

        shown = {"phase (°)": column("phase", 1, "+z.0f", ".0f"), "shift (ms)": column("shift", 1e3, "+z.1f", ".1f")}
        shown |= {
            "gain": column("gain", 1, ".3g", ".1g"),
            "crossings": list(table["crossings"]),
            "note": list(table["note"]),
        }
        return pd.DataFrame(shown, self.names).drop(columns=["phase (°)", "gain"] * self.time_only)

    def __repr__(self) -> str:
        return str(self.in_words)

    def blind(self, line: int) -> Estimate:
        if line not in self.blinds:
            file, window = self.lines[line].file, self.settings["time"]
            with naming(self.names[line]):
                part = file.part(slice(None), correcting.samples_in(file, window)) if window else file
                self.blinds[line] = estimate_file(part, progress=False)
        return self.blinds[line]

    def estimate(self, line: Any) -> Estimate:
        """The wavelet of one line, from the anchors and the blind evidence of all the lines that it is tied to."""
        if self.time_only:
            raise InputError(
                "A solution for time alone carries no phase from line to line. " + give("time_only", False) + "."
            )
        return anchoring.estimate_of(self.unlocked, index_of(line, self.lines))

    def corrected(self, line: Any, operation: str = correcting.TO_REFERENCE) -> Traces:
        """One line, as `hw.apply` would write it."""
        at = index_of(line, self.lines)
        traces = self.lines[at].file.read()
        return traces.with_data(correcting.correction_of(self, at, operation).applied(traces.data, traces.dt))

    @cached_property
    def matches(self) -> dict[int, correcting.Match]:
        return correcting.matches_of(self)

    @property
    def vintages(self) -> pd.DataFrame:
        """For each line that overlaps another: the NRMS difference in percent, before, after and once matched."""
        rows = {self.names[at]: (self.names[each.to], *each.nrms) for at, each in self.matches.items()}
        columns = ["matched_to", "nrms_before", "nrms_after", "nrms_matched"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("line")

    def matching_filter(self, line: Any) -> Wavelet:
        """What to convolve a corrected line with, so that its spectrum is that of the vintage that it overlaps."""
        return correcting.match_of(self, index_of(line, self.lines)).filter

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write it all as versioned JSON, which `hw.load_misties` reads, or with .csv the table of lines."""
        from .files import save_misties

        save_misties(self, path, overwrite)
