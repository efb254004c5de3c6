import numpy as np
import obspy
import pytest

import hoswidgets as hw
from hoswidgets.io.loading import describe
from tests.support import cube_headers, segy_bytes, shared

DATA = (np.random.default_rng(0).normal(size=(12, 120)) * 1000).round()
FLOATS = np.random.default_rng(1).normal(size=(12, 120)).astype("f4")
CLEAN = segy_bytes(DATA)
STANZAS = b"((a))".ljust(3200) + b"((SEG: EndText))".ljust(3200)


def with_value(value):
    data = DATA.copy()
    data[3, 7] = value
    return segy_bytes(data)


READABLE = {
    **{f"format {code}{order}": segy_bytes(DATA, code=code, order=order) for code in (1, 2, 3, 5, 6) for order in "<>"},
    "revision 2 marker": segy_bytes(DATA, order="<", binary={3297: ("I", 0x01020304), 3501: ("B", 2)}),
    "revision 0.1": segy_bytes(DATA, binary={3502: ("B", 1)}),
    "ascii header": segy_bytes(DATA, text=b"C 1 WATER DEPTH 80 M, SOURCE DEPTH 6 M, COMMON DEPTH POINT"),
    "depth migrated, then back to time": segy_bytes(DATA, text=b"C 1 PSDM SCALED TO TIME"),
    "no dt in the binary header": segy_bytes(DATA, binary={3217: ("H", 0)}),
    "no dt or count in the trace header": segy_bytes(DATA, trace={115: ("H", 0), 117: ("H", 0)}),
    "no count in the binary header": segy_bytes(DATA, binary={3221: ("H", 0)}),
    "wrong count in the binary header": segy_bytes(DATA, binary={3221: ("H", 30)}),  # which also divides the file
    "wrong count in the trace header": segy_bytes(DATA, trace={115: ("H", 462)}),
    "nonsense dates": segy_bytes(DATA, trace={157: ("h", -5), 159: ("h", 999), 161: ("h", 77)}),
    "repeated cdp": segy_bytes(DATA, trace={21: ("i", [5] * 12)}),
    "uncounted stanzas": segy_bytes(DATA, binary={3505: ("h", -1)})[:3600] + STANZAS + CLEAN[3600:],
    "counted stanzas": segy_bytes(DATA, binary={3505: ("h", 2)})[:3600] + STANZAS + CLEAN[3600:],
}


@pytest.mark.parametrize("name", READABLE)
def test_gives_the_clean_result(name, write):
    traces = hw.load(write("a.sgy", READABLE[name]))
    np.testing.assert_array_equal(traces.data, DATA)
    assert (traces.dt, traces.t0) == (0.004, 0)


ZEROED = np.where(np.arange(DATA.size).reshape(DATA.shape) == 367, 0, DATA)
REFUSED = {
    "no dt": (segy_bytes(DATA, binary={3217: ("H", 0)}, trace={117: ("H", 0)}), "dt=", {"dt": 0.004}, DATA),
    "two dts": (segy_bytes(DATA, binary={3217: ("H", 2000)}), "2 ms and 4 ms", {"dt": 0.004}, DATA),
    "no count": (segy_bytes(DATA, binary={3221: ("H", 0)}, trace={115: ("H", 0)}), "samples=", {"samples": 120}, DATA),
    "ieee as ibm": (segy_bytes(FLOATS, binary={3225: ("H", 1)}), "look like IEEE", {"sample_format": "ieee"}, FLOATS),
    "whole ieee as ibm": (segy_bytes(DATA, binary={3225: ("H", 1)}), "look like IEEE", {"sample_format": "ieee"}, DATA),
    "ibm as ieee": (segy_bytes(DATA, code=1, binary={3225: ("H", 5)}), "look like IBM", {"sample_format": "ibm"}, DATA),
    "no format": (segy_bytes(DATA, binary={3225: ("H", 0)}), "format code 0", {"sample_format": "ieee"}, DATA),
    "cut short": (CLEAN[:-100], "cut short", {"truncated": True}, DATA[:-1]),
    "nan": (with_value(np.nan), "NaN.*trace 3", {"undefined": "zero"}, ZEROED),
    "undefined": (with_value(1e30), r"1e\+30", {"undefined": "zero"}, ZEROED),
    "depth": (segy_bytes(DATA, text="C 1 DOMAIN: DEPTH (M)".encode("cp037")), "depth", {"dt": 0.004}, DATA),
    "delays": (segy_bytes(DATA, trace={109: ("h", [0] * 11 + [8])}), "different delays", {"t0": 0}, DATA),
    "varying length": (segy_bytes([DATA[0], DATA[1, :80], DATA[2]]), "varying length", None, None),
    "lengths that cancel": (segy_bytes([DATA[0], DATA[1, :80], np.resize(DATA[2], 160)]), "varying length", None, None),
    "absurd count": (
        segy_bytes(DATA, binary={3221: ("H", 65535)}, trace={115: ("H", 65535)}),
        "cannot hold",
        None,
        None,
    ),
    "absurd traces": (
        segy_bytes(DATA, binary={3501: ("B", 2), 3513: ("Q", 2**60)}),
        "promises",
        {"truncated": True},
        DATA,
    ),
    "headers only": (CLEAN[:3600], "no traces", None, None),
    "empty": (b"", "empty", None, None),
}


@pytest.mark.parametrize("name", REFUSED)
def test_names_the_cause_and_the_option_cures_it(name, write):
    content, cause, cure, expected = REFUSED[name]
    path = write("a.sgy", content)
    with pytest.raises(hw.InputError, match=cause):
        hw.load(path)
    if cure:
        np.testing.assert_array_equal(hw.load(path, **cure).data, expected)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("samples", [120, 257], ids=["usual", "a count that reads the same both ways"])
def test_su_of_either_byte_order(order, samples, write):
    data = np.resize(FLOATS, (5, samples))
    traces = hw.load(write("a.su", segy_bytes(data, order=order, su=True)))
    np.testing.assert_array_equal(traces.data, data)
    assert traces.dt == 0.004


def test_counts_above_32767_are_unsigned(write):
    traces = hw.load(
        write("a.sgy", segy_bytes(np.ones((2, 40_000)), binary={3217: ("H", 40_000)}, trace={117: ("H", 40_000)}))
    )
    assert traces.data.shape == (2, 40_000) and traces.dt == 0.04


def test_traces_flagged_dead_are_zero(write):
    data = hw.load(write("a.sgy", segy_bytes(DATA, trace={29: ("h", [1, 2] + [1] * 10)}))).data
    assert not data[1].any() and data[0].any()


def test_a_ragged_cube_with_numbers_at_byte_221(write):
    path = write("a.sgy", segy_bytes(DATA[:11], trace=cube_headers(3, 4, 221)))
    with pytest.raises(hw.InputError, match="inline_byte"):
        hw.load(path, inline=102)
    where = {"inline_byte": 221, "crossline_byte": 225}
    np.testing.assert_array_equal(hw.load(path, inline=102, time=(0.04, 0.08), **where).data, DATA[8:11, 10:21])
    np.testing.assert_array_equal(hw.load(path, inline=(100, 101), crossline=501, **where).data, DATA[[1, 5]])
    assert describe(path, **where)["Geometry"] == "3-D"
    with pytest.raises(hw.InputError, match="100 to 102"):
        hw.load(path, inline=7, **where)


def test_samples_outside_the_selection_are_not_looked_at(write):
    assert len(hw.load(write("a.sgy", with_value(np.nan)), traces=slice(4, None))) == 8


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".sgy", ".su", ".npy", ".npz", ".txt"])
def test_any_mutation_gives_traces_or_an_input_error(suffix, tmp_path):
    random, path = np.random.default_rng(0), tmp_path / f"a{suffix}"
    small = DATA[:4, :20]
    if suffix in (".sgy", ".su"):
        seeds = [
            segy_bytes(small, code=c, order=o, su=suffix == ".su", binary={3501: ("B", r)})
            for c, o, r in ((1, ">", 0), (5, "<", 2), (3, ">", 1))
        ]
    else:
        {".npy": np.save, ".npz": np.savez_compressed, ".txt": np.savetxt}[suffix](path, small)
        seeds = [path.read_bytes()]
    fields = np.r_[3216:3226, 3268:3280, 3296:3300, 3500:3532, 3708:3718, 3814:3816]
    outcomes = set()
    for _ in range(1500 if suffix == ".sgy" else 400):
        content = bytearray(seeds[random.integers(len(seeds))])
        for place in random.choice(fields if suffix == ".sgy" else min(len(content), 260), random.integers(4)):
            content[place] = random.choice([0, 1, 2, 127, 128, 255, random.integers(256)])
        ending = random.integers(5)
        path.write_bytes(
            content[: random.integers(len(content))] if ending == 0 else content + random.bytes(37 * int(ending == 1))
        )
        try:
            outcomes.add(type(hw.load(path, dt=0.004 if suffix != ".sgy" else None)))
        except hw.InputError:
            outcomes.add(hw.InputError)
    assert outcomes == {hw.Traces, hw.InputError}


@pytest.mark.parametrize(
    "name", ["f3-lsb", "Format1lsb", "Format1msb", "Format2msb", "Format5lsb", "Format6msb", "Format7msb", "Format8msb"]
)
def test_segyios_sample_formats(name):
    traces, expected = hw.load(shared(f"formats/{name}.sgy")), hw.load(shared("formats/f3.sgy")).data
    assert (traces.data.shape, traces.dt, traces.t0) == ((414, 75), 0.004, 0.004)
    np.testing.assert_array_equal(traces.data, expected.astype(int).astype("i1") if "8" in name else expected)


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("text-embed-null.sgy", "small"),
        ("small.su", "small"),
        ("small-lsb.su", "small"),
        ("stanzas-unknown-count.sgy", "tiny"),
        ("trace-header-extension1.sgy", "tiny"),
    ],
)
def test_segyios_twins(name, twin):
    np.testing.assert_array_equal(
        hw.load(shared(f"formats/{name}"), dt=0.004).data, hw.load(shared(f"formats/{twin}.sgy")).data
    )


@pytest.mark.parametrize(
    ("name", "shape", "dt", "t0"),
    [
        ("formats/small-ps.sgy", (24, 10), 0.004, 0),
        ("formats/shot-gather.sgy", (61, 25), 0.001, 0),
        ("formats/delay-scalar.sgy", (1, 251), 0.004, 1),
        ("formats/long.sgy", (3, 60_000), 0.001, 0),
        ("formats/tiny.sgy", (6, 4), 0.001, 0),
        ("formats/interval-neg-bin-pos-trace.sgy", (1, 1), 0.004, 0),
        ("field/31_81_PR.SGY", (534, 1501), 0.004, 0),
        ("field/gom_cdp_nmo.su", (92, 1751), 0.004, 0),
    ],
)
def test_public_files(name, shape, dt, t0):
    traces = hw.load(shared(name))
    assert (traces.data.shape, traces.dt, traces.t0) == (shape, dt, t0)


@pytest.mark.parametrize(("name", "cause"), [("text.sgy", "no traces"), ("small.su", "dt=")])
def test_public_files_that_must_be_refused(name, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.load(shared(f"formats/{name}"))


TRAILER = b"((SEG: EndText))".ljust(3200)
EIGHT_BIT = (FLOATS / np.abs(FLOATS).max() * 127).round()


@pytest.mark.parametrize(
    "content",
    [
        segy_bytes(DATA, binary={3501: ("B", 2), 3502: ("B", 1), 3509: ("H", 2)}),
        segy_bytes(DATA, binary={3501: ("B", 2), 3529: ("i", -1)}) + 2 * TRAILER,
        segy_bytes(DATA * 2.0 ** np.arange(12)[:, None], code=2, trace={169: ("h", range(12))}),
        segy_bytes(DATA, trace={169: ("h", 10)}),
        segy_bytes(DATA, binary={3217: ("H", 4)}),
    ],
    ids=["revision 2.1", "uncounted trailers", "weighted integers", "a weight on floats", "one interval in ms"],
)
def test_further_files_that_read_clean(content, write):
    traces = hw.load(write("a.sgy", content))
    assert traces.data.tolist() == DATA.tolist() and traces.dt == 0.004


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"binary": {3217: ("h", -2000)}, "trace": {117: ("h", -2000)}}, "negative"),
        ({"binary": {3217: ("H", 4)}, "trace": {117: ("H", 4)}}, "milliseconds"),
        ({"trace": {117: ("H", [4000] * 11 + [2000])}}, "trace 11 has 2 ms"),
        ({"trace": {29: ("h", 130)}}, "depth"),
        *(
            ({"text": text}, "depth")
            for text in (
                b"Z UNIT: FEET",
                b"DEPTH STEP 5",
                b"DOMAIN: DEPTH. TIME DOMAIN DEMULTIPLE",
                b"KPSDM FULL STACK",
            )
        ),
    ],
)
def test_a_doubtful_interval_is_a_question(options, cause, write):
    path = write("a.sgy", segy_bytes(DATA, **options))
    with pytest.raises(hw.InputError, match=f"{cause}.*dt="):
        hw.load(path)
    assert hw.load(path, dt=0.002).dt == 0.002


@pytest.mark.parametrize("su", [False, True])
def test_a_blank_first_trace_sets_nothing(su, write):
    blank = {109: ("h", [0] + [1000] * 11), 115: ("H", [0] + [120] * 11), 117: ("H", [0] + [4000] * 11)}
    traces = hw.load(write("a.su" if su else "a.sgy", segy_bytes(np.r_[0 * DATA[:1], DATA[1:]], trace=blank, su=su)))
    assert (traces.t0, traces.dt) == (1, 0.004) and traces.data[1:].tolist() == DATA[1:].tolist()


def test_padding_puts_each_trace_at_its_own_time(write):
    path = write("a.sgy", segy_bytes([DATA[0], DATA[1, :80], DATA[2]], trace={109: ("h", [108, 100, 120])}))
    expected = [np.pad(DATA[0], (2, 3)), np.pad(DATA[1, :80], (0, 45)), np.pad(DATA[2], (5, 0))]
    for source in (path, obspy.read(path, "SEGY")):
        traces = hw.load(source, pad=True)
        assert traces.t0 == 0.1 and traces.data.tolist() == np.array(expected).tolist()
    np.testing.assert_array_equal(hw.load(path, pad=True, time=(0.4, 0.58)).data, np.array(expected)[:, 75:121])


def test_ibm_floats_that_are_unnormalised_or_mislabelled(write):
    fixed_point = (DATA < 0) * 2**31 + (70 << 24) + np.abs(DATA).astype(np.int64)
    content = segy_bytes(fixed_point.astype("u4").view("i4"), code=2, binary={3225: ("H", 1)})
    assert hw.load(write("a.sgy", content)).data.tolist() == DATA.tolist()
    with pytest.raises(hw.InputError, match="look like IBM"):
        hw.load(write("b.sgy", segy_bytes(EIGHT_BIT, code=1, binary={3225: ("H", 5)})))
    assert hw.load(write("c.sgy", segy_bytes(EIGHT_BIT))).data.tolist() == EIGHT_BIT.tolist()


def test_su_keeps_its_private_floats_and_may_mix_byte_orders(write):
    path = write("a.su", segy_bytes(FLOATS.byteswap(), order="<", su=True, trace={189: ("f", 12.5), 193: ("f", 100.0)}))
    assert "inline" not in hw.load(path).headers and hw.load(path).data.tolist() == FLOATS.tolist()
    assert "other byte order" in describe(path)["Assumed"]


def test_obspys_own_objects_give_what_the_file_does(write):
    places = {71: ("h", -10), 181: ("i", 6_000_005 + 250 * np.arange(12)), 185: ("i", 60_800_000), 109: ("h", 200)}
    path = write("a.sgy", segy_bytes(DATA, code=3, trace=cube_headers(3, 4) | places | {169: ("h", 2)}))
    ours, stream = hw.load(path), obspy.read(path, "SEGY")
    assert ours.headers["x"][1] == 600_025.5 and ours.data[0, 0] == DATA[0, 0] / 4
    for theirs in (hw.load(stream), hw.load(list(stream))):
        assert (theirs.dt, theirs.t0, theirs.data.tolist()) == (0.004, 0.2, ours.data.tolist())
        assert {name: row.tolist() for name, row in theirs.headers.items()} == {
            name: row.tolist() for name, row in ours.headers.items()
        }
