import numpy as np
import pytest

import hoswidgets as hw

INLINE, CROSSLINE = np.divmod(np.arange(12), 4) + np.array([[100], [500]])
X, Y, MS = 600_000.5 + 25 * (CROSSLINE - 500), 6_080_000.25 + 25 * (INLINE - 100), 650.5 + np.arange(12)


def rows(pattern):
    return "".join(
        pattern.format(i=i, j=j, x=x, y=y, t=t, s=t / 1e3) + "\n"
        for i, j, x, y, t in zip(INLINE, CROSSLINE, X, Y, MS, strict=True)
    )


EXPORTS = {
    "OpendTect, numbered": '# 1: X\n# 2: Y\n# 3: Inline\n# 4: Crossline\n# 5: Z\n# 6: "Tracking order"\n# - - - -\n'
    + rows("{x}\t{y}\t{i}\t{j}\t{t}\t7"),
    "OpendTect, one line": '# "Inline"\t"Crossline"\t"Z (s)"\t"Amplitude"\n' + rows("{i}\t{j}\t{s}\t900"),
    "Petrel points": "VERSION 1\nBEGIN HEADER\nX\nY\nZ\nINT,Inline\nINT,Xline\nEND HEADER\n"
    + rows("{x} {y} -{t} {i} {j}"),
    "Kingdom": rows("{x},{y},{i},{j},{s}"),
    "Kingdom, named": "Horizon,Line,Trace,Time,Amplitude\n" + rows("Top 2b,{i},{j},{s},3.5"),
    "Charisma": rows("INLINE :  {i} XLINE :  {j}  {x}  {y}  {t}"),
    "DecisionSpace": "@File_Version: 4\n@Project_Unit_is: meters , x\n#Export_Z_Unit___-> ms\n"
    "A remark of 2020\n#End_of_Horizon_ASCII_Header_\n" + rows(" {i}.0 {j}.0 {x} {y} {t}") + "EOB\n",
    "other names": "IL_NO;XL_NO;depth_m;pick twt [msec]\n" + rows("{i};{j};1500;{t}").replace(".", ","),
    "missing picks": "il,xl,twt\n99,1,\n99,2,NULL\n" + rows("{i},{j},{t}") + "99,3,-999.25\n99,4,1e30\n99,5,#N/A\n",
    "an unlisted null": rows("{i} {j} {s}") + "99 1 12345.6\n",
    "mostly nulls": rows("{i} {j} -{t}") + "".join(f"98 {k} 9999900\n" for k in range(40)),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports(name, write):
    horizon = hw.load_horizon(write("h.txt", EXPORTS[name]))
    np.testing.assert_allclose(horizon.times, MS / 1e3)
    np.testing.assert_array_equal([horizon.positions["inline"], horizon.positions["crossline"]], [INLINE, CROSSLINE])


@pytest.mark.parametrize("text", [rows("{x} {y} {t}"), EXPORTS["Kingdom"]])
def test_coordinates_place_a_horizon(text, write):
    headers = {"x": np.r_[X[[5, 2]] + 4, 0], "y": np.r_[Y[[5, 2]] - 3, 0]}
    np.testing.assert_allclose(hw.load_horizon(write("h.txt", text)).times_at(headers), [0.6555, 0.6525, np.nan])


@pytest.mark.parametrize(
    ("text", "cause", "cure"),
    [
        (rows("{i} {j} {t} 812"), "columns=", {"columns": "inline, crossline, time"}),
        (rows("{x} {y} {i} {j} {t} 812"), "columns=", {"columns": ["x", "y", "inline", "crossline", "time", None]}),
        ("#Horizon_data_domain___-> DEPTH\n" + rows("{i} {j} {t}"), "depth", {"unit": "ms"}),
        ("il xl z(m)\n" + rows("{i} {j} {t}"), "depth", {"unit": "ms"}),
        (rows("{i} {j} {t}") + "1 1 -5\n1 2 -7\n1 3 -8\n", "both signs, as on line 15", None),
        (rows("{i} {j} {t}") + "100 500 700\n", "Lines 1 and 13", None),
        ("il,xl,amplitude\n" + rows("{i},{j},{t}"), "which column is the time", {"columns": "il xl time"}),
    ],
)
def test_doubt_is_a_question_that_its_option_answers(text, cause, cure, write):
    path = write("h.txt", text)
    with pytest.raises(hw.InputError, match=cause):
        hw.load_horizon(path)
    if cure:
        np.testing.assert_allclose(hw.load_horizon(path, **cure).times, MS / 1e3)


def test_guesses_are_reported_and_statements_are_not(write):
    assert not hw.load_horizon(write("a.txt", EXPORTS["OpendTect, one line"])).notes
    notes = " ".join(hw.load_horizon(write("b.txt", EXPORTS["an unlisted null"])).notes)
    assert all(words in notes for words in ("3 for time", "12345.6 for a missing pick", "for seconds"))
