"""A core as an Amaranth component.

A platform gets the core's Verilog by itself. With `amaranth.back.verilog.convert`, add
`core.verilog()` or `core.bytes_verilog()` to the result. Amaranth's own simulator cannot run
Verilog, so simulate that result with `lutwave.cocotb`.
"""

from typing import Any

from amaranth.hdl import Cat, ClockSignal, Instance, Module, ResetSignal, Shape, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ._core import Core

_SAMPLE = {"i": signed(16), "q": signed(16), "saturated": 1}


class Modulator(wiring.Component):
    """The core, in the `sync` domain.

    The stream `i` takes a subcarrier a beat. Its payload has `last` and a member for each of
    `core.fields`; one that is not driven keeps its default.

    The stream `o` has the members `i`, `q`, `saturated` and `last`. With several samples a clock,
    the first three are those of `samples[lane]`. `bad_input` is high for a clock for a bad symbol.
    """

    def __init__(self, core: Core) -> None:
        self._core = core
        members = {field.name: Shape(field.bits, field.signed) for field in core.fields}
        defaults = {field.name: field.default for field in core.fields}
        beats = stream.Signature(data.StructLayout(members | {"last": 1}), payload_init=defaults)
        super().__init__({"i": In(beats), "o": Out(_samples(core)), "bad_input": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        core, m = self._core, Module()
        if platform is not None:
            platform.add_file(f"{core.name}.v", core.verilog())
        words = {"tdata": Signal(32), "tuser": Signal(core.user_bits)}
        for field in core.fields:
            place = words[field.port].bit_select(field.low, field.bits)
            m.d.comb += place.eq(self.i.payload[field.name])
        m.submodules.core = Instance(
            core.name,
            i_s_axis_tdata=words["tdata"],
            i_s_axis_tuser=words["tuser"],
            o_event_bad_input=self.bad_input,
            **_clocking("", "sync"),
            **_stream_ports(core, self.i, self.o),
        )
        return m


class ByteModulator(wiring.Component):
    """The core behind its byte wrapper: packets in the `sync` domain, samples in `o_domain`.

    The stream `i` has the members `data`, a byte, and `last`. `o` is as in `Modulator`.
    """

    def __init__(self, core: Core, *, o_domain: str = "sync", format: int | str = 0) -> None:
        self._core, self._o_domain, self._verilog = core, o_domain, core.bytes_verilog(format)
        packets = stream.Signature(data.StructLayout({"data": 8, "last": 1}))
        super().__init__({"i": In(packets), "o": Out(_samples(core))})

    def elaborate(self, platform: Any) -> Module:
        name, m = f"{self._core.name}_bytes", Module()
        if platform is not None:
            platform.add_file(f"{name}.v", self._verilog)
        m.submodules.core = Instance(
            name,
            i_s_axis_tdata=self.i.payload.data,
            **_clocking("", "sync"),
            **_clocking("m_", self._o_domain),
            **_stream_ports(self._core, self.i, self.o),
        )
        return m


def _samples(core: Core) -> stream.Signature:
    lanes = data.ArrayLayout(data.StructLayout(_SAMPLE), core.samples_per_clock)
    members = _SAMPLE if core.samples_per_clock == 1 else {"samples": lanes}
    return stream.Signature(data.StructLayout({**members, "last": 1}))


def _clocking(prefix: str, domain: str) -> dict[str, Any]:
    return {f"i_{prefix}aclk": ClockSignal(domain), f"i_{prefix}aresetn": ~ResetSignal(domain)}


def _stream_ports(core: Core, i: stream.Interface, o: stream.Interface) -> dict[str, Any]:
    count = core.samples_per_clock
    lanes = [o.payload] if count == 1 else [o.payload.samples[lane] for lane in range(count)]
    return {
        "i_s_axis_tvalid": i.valid,
        "o_s_axis_tready": i.ready,
        "i_s_axis_tlast": i.payload.last,
        "o_m_axis_tvalid": o.valid,
        "i_m_axis_tready": o.ready,
        "o_m_axis_tdata": Cat(Cat(lane.i, lane.q) for lane in lanes),
        "o_m_axis_tuser": Cat(lane.saturated for lane in lanes),
        "o_m_axis_tlast": o.payload.last,
    }
