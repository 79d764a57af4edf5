"""Each framework's modules between plain AXI4-Stream ports, and the two example designs."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import migen
import pytest
from amaranth import hdl
from amaranth.back import verilog
from litex.build.lattice import LatticeECP5Platform
from specs import RICH, SMALL, SPECS

import lutwave

# The manual's table of ports, as slices of tdata and tuser side by side.
PLACES = {
    "label": (0, 8),
    "i": (0, 16),
    "q": (16, 32),
    "position": (32, 48),
    "gain": (48, 60),
    "mute": (60, 61),
    "bypass": (61, 62),
    "phase": (64, 80),
    "format": (80, 84),
    "restart": (84, 85),
}


def ports(signal, prefix, **widths):
    widths |= {"valid": 1, "ready": 1, "last": 1}
    return SimpleNamespace(**{r: signal(w, name=f"{prefix}_t{r}") for r, w in widths.items()})


def output_ports(signal, prefix, core):
    return ports(signal, prefix, data=32 * core.samples_per_clock, user=core.samples_per_clock)


def handshake(source, sink):
    return [sink.valid.eq(source.valid), source.ready.eq(sink.ready)]


def unpack(cat, core, s, payload):
    word = cat(s.data, s.user)
    fields = [getattr(payload, f.name).eq(word[slice(*PLACES[f.name])]) for f in core.fields]
    return [*fields, payload.last.eq(s.last)]


def pack(cat, lanes, last, m):
    data, user = [cat(x.i, x.q) for x in lanes], [x.saturated for x in lanes]
    return [m.data.eq(cat(*data)), m.user.eq(cat(*user)), m.last.eq(last)]


def ecp5():
    return LatticeECP5Platform("LFE5U-25F-6BG381C", io=[], toolchain="trellis")


@pytest.mark.parametrize("name", RICH)
def test_the_amaranth_component_equals_the_model(name, simulate):
    core, top = lutwave.Core.parse(SPECS[name]), hdl.Module()
    top.submodules.tx = tx = lutwave.amaranth.Modulator(core)
    s, m = ports(hdl.Signal, "s_axis", data=32, user=64), output_ports(hdl.Signal, "m_axis", core)
    lanes = [tx.o.p.samples[0], tx.o.p.samples[1]] if core.samples_per_clock == 2 else [tx.o.p]
    top.d.comb += handshake(s, tx.i) + unpack(hdl.Cat, core, s, tx.i.p)
    top.d.comb += handshake(tx.o, m) + pack(hdl.Cat, lanes, tx.o.p.last, m)
    files = {}
    platform = SimpleNamespace(add_file=files.__setitem__)
    design = verilog.convert(top, platform=platform, ports=[*vars(s).values(), *vars(m).values()])
    Path("top.v").write_text(design + files[f"{name}.v"])
    assert simulate(["top.v"], "top", "wrapped", LUTWAVE_TEST_SPEC=name) == (1, 0)


@pytest.mark.parametrize("name", RICH)
def test_the_litex_module_equals_the_model(name, simulate):
    core, top, platform = lutwave.Core.parse(SPECS[name]), migen.Module(), ecp5()
    top.clock_domains.sys = domain = migen.ClockDomain("sys")
    domain.clk.name_override, domain.rst.name_override = "clk", "rst"
    top.submodules.tx = tx = lutwave.litex.Modulator(platform, core)
    s = ports(migen.Signal, "s_axis", data=32, user=64)
    m = output_ports(migen.Signal, "m_axis", core)
    lanes = [tx.source.chunk0, tx.source.chunk1] if core.samples_per_clock == 2 else [tx.source]
    top.comb += handshake(s, tx.sink) + unpack(migen.Cat, core, s, tx.sink)
    top.comb += handshake(tx.source, m) + pack(migen.Cat, lanes, tx.source.last, m)
    ios = {domain.clk, domain.rst, *vars(s).values(), *vars(m).values()}
    platform.get_verilog(top, ios=ios, name="top").write("top.v")
    sources = ["top.v", *(source[0] for source in platform.sources)]
    assert simulate(sources, "top", "wrapped", LUTWAVE_TEST_SPEC=name) == (1, 0)


def test_the_amaranth_byte_component_equals_the_model(simulate):
    core, top = lutwave.Core.parse(SMALL), hdl.Module()
    top.domains.sys, top.domains.dac = clocks = hdl.ClockDomain("sys"), hdl.ClockDomain("dac")
    tx = lutwave.amaranth.ByteModulator(core, o_domain="dac")
    top.submodules.tx = hdl.DomainRenamer("sys")(tx)
    s, m = ports(hdl.Signal, "packets", data=8), output_ports(hdl.Signal, "dac", core)
    top.d.comb += [*handshake(s, tx.i), tx.i.p.data.eq(s.data), tx.i.p.last.eq(s.last)]
    top.d.comb += handshake(tx.o, m) + pack(hdl.Cat, [tx.o.p], tx.o.p.last, m)
    ios = [*vars(s).values(), *vars(m).values(), *(x for c in clocks for x in (c.clk, c.rst))]
    Path("top.v").write_text(verilog.convert(top, ports=ios) + core.bytes_verilog())
    assert simulate(["top.v"], "top", "packets", LUTWAVE_TEST_SPEC="small_tx") == (1, 0)


def test_an_input_that_is_not_driven_is_harmless():
    core = lutwave.Core.parse(SPECS["shared"])
    component = lutwave.amaranth.Modulator(core)
    hdl.Fragment.get(component, None)
    start = component.i.payload.shape().from_bits(component.i.payload.as_value().init)
    assert (start.gain, start.position, start.mute) == (2048, -2, 0)
    sink = lutwave.litex.Modulator(ecp5(), core).sink
    assert (sink.gain.reset.value, sink.position.reset.value) == (2048, -2)


def test_litex_takes_one_core_twice_but_not_two_of_one_name():
    platform, core = ecp5(), lutwave.Core.parse(SMALL)
    for _ in range(2):
        lutwave.litex.Modulator(platform, core)
    assert len(platform.sources) == 1
    with pytest.raises(lutwave.Error, match="another small_tx.v"):
        lutwave.litex.Modulator(platform, lutwave.Core.parse(SMALL.replace("qpsk", "bpsk")))


def run_example(path):
    assert len(path.read_text().splitlines()) < 30
    return subprocess.run([sys.executable, path], stdout=subprocess.PIPE, check=True).stdout


def test_the_amaranth_example_equals_the_model(simulate, repository):
    Path("beacon.v").write_bytes(run_example(repository / "examples/amaranth_beacon.py"))
    assert simulate(["beacon.v"], "beacon", "beacon") == (1, 0)


def test_the_litex_example_equals_the_model(simulate, repository):
    run_example(repository / "examples/litex_packets.py")
    sources = ["build/packets.v", "build/lutwave/uf_ofdm_bytes.v"]
    assert simulate(sources, "packets", "packets", LUTWAVE_TEST_SPEC="uf_ofdm") == (1, 0)
