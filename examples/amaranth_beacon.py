"""A beacon in Amaranth, which hops through four sub-bands. Prints the design's Verilog."""

from pathlib import Path

from amaranth.back import verilog
from amaranth.hdl import Cat, Module, Mux, Signal

import lutwave

core = lutwave.Core(Path(__file__).with_name("uf_ofdm.toml"))
m = Module()
m.submodules.tx = tx = lutwave.amaranth.Modulator(core)

beat, hop = Signal(range(12)), Signal(2)
m.d.comb += [tx.i.valid.eq(1), tx.i.p.last.eq(beat == 11)]
m.d.comb += [tx.i.p.label.eq(beat + hop), tx.i.p.position.eq(12 * hop - 24)]
with m.If(tx.i.ready):
    m.d.sync += [beat.eq(Mux(tx.i.p.last, 0, beat + 1)), hop.eq(hop + tx.i.p.last)]

dac_tdata = Signal(32)
dac_tvalid = Signal()
dac_tready = Signal()
m.d.comb += [dac_tdata.eq(Cat(tx.o.p.i, tx.o.p.q)), dac_tvalid.eq(tx.o.valid)]
m.d.comb += tx.o.ready.eq(dac_tready)

print(verilog.convert(m, name="beacon", ports=[dac_tdata, dac_tvalid, dac_tready]))
print(core.verilog())
