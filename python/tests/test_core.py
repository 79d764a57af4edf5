"""`lutwave.Core` against the command."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from specs import LOUD, SHARED, SMALL, SPECS, WIDE, random_input

import lutwave


def load(text):
    Path("tx.toml").write_text(text)
    return lutwave.Core("tx.toml")


def write_csv(sent):
    rows = []
    for symbol, labels in enumerate(sent["labels"]):
        width = len(labels) // len(sent["positions"][symbol])
        for beat, label in enumerate(labels):
            at = (symbol, beat // width)
            row = {"symbol": symbol, "position": sent["positions"][at]}
            row |= (
                {"i": label.real, "q": label.imag} if np.iscomplexobj(label) else {"label": label}
            )
            places = {"gain": at, "phase": at, "bypass": at, "mute": (symbol, beat)}
            places |= {"format": symbol, "restart": symbol}
            rows.append(row | {k: sent[k][place] + 0 for k, place in places.items() if k in sent})
    with open("sent.csv", "w") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def recorded(kind="<i2"):
    return np.fromfile("tx.sigmf-data", kind).reshape(-1, 2) @ [1, 1j]


def hex_lines(path):
    return [int(line, 16) for line in Path(path).read_text().split()]


@pytest.mark.parametrize("name", SPECS)
def test_both_models_and_the_beats_equal_the_commands(name, command):
    core, sent = load(SPECS[name]), random_input(name)
    write_csv(sent)
    command("model tx.toml --input sent.csv -o tx --vectors .")
    assert np.array_equal(core.model(**sent), recorded())
    command("model tx.toml --input sent.csv -o tx --float")
    assert np.allclose(core.golden(**sent), recorded("<f4"), rtol=0, atol=1e-5)

    beats = core.beats(**sent).tolist()
    words = [last << 32 + core.user_bits | user << 32 | data for data, user, last in beats]
    assert words == hex_lines(f"{name}_input.hex")

    lanes, samples = core.samples_per_clock, core.fresh().samples(**sent)
    assert samples["saturated"].any() or name in ("small_tx", "shared")
    words = []
    for beat in samples.reshape(-1, lanes).tolist():
        word = beat[-1][3] << 32 * lanes + 4
        for lane, (i, q, saturated, _) in enumerate(beat):
            word |= (i & 0xFFFF | (q & 0xFFFF) << 16) << 32 * lane | saturated << 32 * lanes + lane
        words.append(word)
    assert words == hex_lines(f"{name}_output.hex")


@pytest.mark.parametrize("name", SPECS)
@pytest.mark.parametrize("method", ["model", "golden"])
def test_the_state_runs_on_from_call_to_call_until_a_reset(name, method):
    core, sent = load(SPECS[name]), random_input(name)
    whole = getattr(core, method)(**sent)
    core.reset()
    parts = [slice(0, 1), slice(1, 4), slice(4, None)]
    pieces = [getattr(core, method)(**{k: v[part] for k, v in sent.items()}) for part in parts]
    assert np.array_equal(np.concatenate(pieces), whole)


@pytest.mark.parametrize("method", ["model", "golden"])
def test_a_refused_call_changes_no_state(method):
    core = load(SHARED)
    run, run_fresh = getattr(core, method), getattr(core.fresh(), method)
    with pytest.raises(lutwave.Error):
        run([[1, 2], [1, 99]])
    assert np.array_equal(run([[3, 4]]), run_fresh([[3, 4]]))


def test_points_round_to_the_even_code_and_stop_at_the_largest():
    codes = np.array([0.5 + 1.5j, -0.5 - 2.5j, 0.51 - 0.51j, 32768 - 32768j])
    words = load(LOUD).beats(codes / 16384)["tdata"]
    assert words.tolist() == [0x0002_0000, 0xFFFE_0000, 0xFFFF_0001, 0x8000_7FFF]


def unaligned(array):
    records = np.zeros(array.shape, [("pad", "u1"), ("value", np.result_type(array, float))])
    records["value"] = array
    return records["value"]


LAYOUTS = {
    "columns first": np.asfortranarray,
    "backwards": lambda array: array[::-1].copy()[::-1],
    "big-endian": lambda array: array.astype(array.dtype.newbyteorder(">")),
    "unaligned": unaligned,
}


@pytest.mark.parametrize("name", ["shared", "loud"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_array_may_lie_in_memory_in_any_way(name, layout):
    core, sent = load(SPECS[name]), random_input(name)
    sent["restart"] = np.zeros(len(sent["labels"]))
    moved = {key: LAYOUTS[layout](array) for key, array in sent.items()}
    assert np.array_equal(core.fresh().model(**moved), core.model(**sent))


@pytest.mark.parametrize(
    ("spec", "options", "inputs"),
    [
        (SHARED, "", {}),
        (LOUD, "--positions -3", {"positions": [-3]}),
        (WIDE, "--format dense", {"format": "dense"}),
    ],
    ids=["shared", "loud", "wide"],
)
def test_bytes_are_sent_as_a_payload(spec, options, inputs, command):
    core = load(spec)
    Path("payload").write_bytes(b"lutwave")
    command(f"model tx.toml --payload payload -o tx {options}")
    assert np.array_equal(core.model(b"lutwave", **inputs), recorded())


def test_short_forms_mean_what_they_seem_to():
    core = load(SHARED)
    full = core.beats([[1, 2, 3, 4], [5, 6]], [[-2, 0], [-2]], gain=[[0.5, 0.5], [0.5]])
    assert np.array_equal(core.beats([[1, 2, 3, 4], [5, 6]], gain=0.5), full)
    assert np.array_equal(core.beats(np.array([1, 2, 3, 4], "u1"), [-2, 0], gain=0.5), full[:4])
    assert core.model(np.empty((0, 4), int), [-2, 0]).shape == (0,)


def test_formats_go_by_name_or_number():
    core, labels = load(WIDE), [[1, 2, 3], [9, 8, 7, 6]]
    named = core.beats(labels, format=["narrow", "dense"])
    assert np.array_equal(named, core.beats(labels, format=[0, 1]))
    with pytest.raises(lutwave.Error, match=r"no format `wide`.*0 \(narrow\), 1 \(dense\)"):
        core.beats(labels, format="wide")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"labels": [[1, 2], [3, 16]]}, "symbol 1: beat 1: `label` is `16`, but must be a whole"),
        ({"labels": [1, -1]}, "`label` is `-1`"),
        ({"labels": [1, 0.5]}, "`label` is `0.5`"),
        ({"labels": [1, np.nan]}, "`label` is `NaN`"),
        ({"labels": [1j, 1]}, 'complex points need `modulation = "iq"`'),
        ({"labels": "12"}, "`labels` must be an array of numbers"),
        ({"labels": np.zeros((1, 2, 2))}, "[symbol, beat], but has the shape (1, 2, 2)"),
        ({"labels": [[]]}, "symbol 0: it has no beats"),
        ({"labels": [1, 2, 3]}, "a sub-band has 1 points, but needs 2"),
        ({"labels": [0] * 6}, "a symbol has 3 sub-bands"),
        ({"labels": [0] * 4, "positions": [3]}, "2 sub-bands, but `positions` has only one"),
        ({"positions": [16]}, "`position` is `16`, but must be from -8 to 15"),
        ({"positions": [1, 5]}, "`positions` has the shape (2,)"),
        ({"gain": 2}, "`gain` is `2`"),
        ({"gain": np.nan}, "`gain` is `NaN`"),
        ({"mute": 2}, "`mute` is `2`"),
        ({"phase": 1}, "the spec has no `phase_steps`"),
        ({"format": 1}, "the spec has no [[format]] tables"),
        ({"restart": [0, 0]}, "`restart` has the shape (2,), but there are 1 symbols"),
        ({"labels": b""}, "the payload is empty"),
        ({"labels": b"a", "gain": 1}, "`gain` goes with labels"),
        ({"labels": b"a", "positions": [0.5]}, "one list of bins"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(lutwave.Error, match=re.escape(message)):
        load(SHARED).model(**{"labels": [1, 2]} | arguments)


def test_an_input_that_the_core_lacks_is_refused():
    with pytest.raises(lutwave.Error, match="lacks `gain = true`"):
        load(SMALL).model([0] * 4, gain=0.5)
    with pytest.raises(TypeError, match="no input `gains`"):
        load(SMALL).model([0] * 4, gains=0.5)


def test_bad_input_can_be_sent_on_purpose():
    samples = load(SMALL).model([1, 2, 3, 0], [99], allow_bad_input=True)
    assert len(samples) == 19 and not samples.any()


def test_any_arguments_give_samples_or_an_error():
    rng, cores = np.random.default_rng(1), [lutwave.Core.parse(text) for text in SPECS.values()]
    values = [0, 0, 1, 1, 1, 2, 3, -1, 15, 16, 0.5, 2**15, 2**40, 1e300, np.inf, np.nan]
    keys = ["positions", "gain", "phase", "bypass", "mute", "format", "restart"]

    def array(most):
        shape = rng.integers(0, most, rng.integers(0, 4))
        return rng.choice(values[: rng.choice([5, len(values)])], shape).tolist()

    outcomes = set()
    for _ in range(3000):
        inputs = {key: array(3) for key in keys if rng.random() < 0.15}
        labels = array(7) if rng.random() < 0.7 else [array(5), array(5)]
        core, method = cores[rng.integers(4)], rng.choice(["model", "golden", "beats"])
        try:
            getattr(core, method)(labels, allow_bad_input=bool(rng.random() < 0.5), **inputs)
            outcomes.add("sent")
        except lutwave.Error:
            outcomes.add("refused")
    assert outcomes == {"sent", "refused"}


@pytest.mark.parametrize("text", [SMALL.replace("= 16", "= 15"), SMALL + "fft = 3", None])
def test_a_bad_spec_raises_the_commands_message(text, command):
    if text:
        Path("tx.toml").write_text(text)
    with pytest.raises(lutwave.Error) as raised:
        lutwave.Core("tx.toml")
    assert command("generate tx.toml -o .", status=1).stderr == f"error: {raised.value}\n"


def test_a_specs_warning_is_logged(caplog):
    load(SMALL.replace("filter_length = 4", "filter_taps = [0,25, 0,5]"))
    assert "tx.toml:6: every comma in this list" in caplog.text


def test_the_verilog_and_the_facts_are_generates(command):
    core = load(SMALL)
    printed = command("generate tx.toml -o made --json").stdout
    assert core.facts == json.loads(printed)
    assert core.verilog() == Path("made/small_tx.v").read_text()
    written = {path.name: path.read_bytes() for path in core.write("written")}
    assert written == {path.name: path.read_bytes() for path in Path("made").iterdir()}


def test_the_command_has_its_name_version_and_statuses(command):
    assert command("--version").stdout == f"lutwave {lutwave.__version__}\n"
    assert "Usage: lutwave model" in command("model", status=2).stderr


def test_the_stubs_match_the_native_half():
    stubs = set(re.findall(r"def (\w+)", Path(lutwave.__path__[0], "_native.pyi").read_text()))
    found = {name for owner in (lutwave._native, lutwave._native.Core) for name in vars(owner)}
    methods = {name for name in vars(lutwave._native.Core) if not name.startswith("_")}
    assert methods <= stubs <= found


def test_no_framework_is_imported_until_it_is_used():
    script = "import lutwave, sys; print({'amaranth', 'litex', 'cocotb'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"set()\n"
