"""A LiteX design that sends packets of bytes to a DAC on its own clock. Writes build/packets.v."""

from pathlib import Path

from litex.build.lattice import LatticeECP5Platform
from litex.gen import LiteXModule
from litex.soc.interconnect.axi import AXIStreamInterface
from migen import Cat, ClockDomain

import lutwave

core = lutwave.Core(Path(__file__).with_name("uf_ofdm.toml"))
platform = LatticeECP5Platform("LFE5U-25F-6BG381C", io=[], toolchain="trellis")
top = LiteXModule()
top.cd_sys, top.cd_dac = ClockDomain("sys"), ClockDomain("dac")
top.tx = tx = lutwave.litex.ByteModulator(platform, core, cd_to="dac")

packets, dac = AXIStreamInterface(8, name="packets"), AXIStreamInterface(32, name="dac")
top.comb += packets.connect(tx.sink, keep={"valid", "ready", "last", "data"})
top.comb += tx.source.connect(dac, keep={"valid", "ready", "last"})
top.comb += dac.data.eq(Cat(tx.source.i, tx.source.q))

ports = {top.cd_sys.clk, top.cd_sys.rst, top.cd_dac.clk, top.cd_dac.rst}
ports |= {*packets.flatten(), *dac.flatten()}
platform.get_verilog(top, ios=ports, name="packets").write("build/packets.v")
