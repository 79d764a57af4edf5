"""A core as a LiteX module. Its Verilog is written into `folder` and added to the platform."""

import os
from pathlib import Path
from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Cat, ClockSignal, If, Instance, ResetSignal, Signal

from ._core import Core
from ._native import Error

_FOLDER = "build/lutwave"
_SAMPLE = [("i", (16, True)), ("q", (16, True)), ("saturated", 1)]


class _Module(LiteXModule):
    def _instantiate(self, core: Core, name: str, cd_to: str, **ports: Any) -> None:
        """Adds `source`, and the Verilog module between `sink` and it."""
        count = core.samples_per_clock
        self.source = stream.Endpoint(_SAMPLE if count == 1 else stream.pack_layout(_SAMPLE, count))
        sink, source = self.sink, self.source
        lanes = [source] if count == 1 else [getattr(source, f"chunk{n}") for n in range(count)]
        data, user, is_first = Signal(32 * count), Signal(count), Signal(reset=1)
        self.specials += Instance(
            name,
            i_aclk=ClockSignal(),
            i_aresetn=~ResetSignal(),
            i_s_axis_tvalid=sink.valid,
            o_s_axis_tready=sink.ready,
            i_s_axis_tlast=sink.last,
            o_m_axis_tvalid=source.valid,
            i_m_axis_tready=source.ready,
            o_m_axis_tdata=data,
            o_m_axis_tuser=user,
            o_m_axis_tlast=source.last,
            **ports,
        )
        self.comb += [
            Cat(Cat(lane.i, lane.q) for lane in lanes).eq(data),
            Cat(lane.saturated for lane in lanes).eq(user),
            source.first.eq(is_first),
        ]
        sync = getattr(self.sync, cd_to)
        sync += If(source.valid & source.ready, is_first.eq(source.last))


class Modulator(_Module):
    """The core, in the `sys` domain.

    `sink` takes a subcarrier a beat, and `last` ends a symbol. It has a field for each of
    `core.fields`; one that is not driven keeps its default.

    `source` has the fields `i`, `q` and `saturated`, and `first` and `last` mark each symbol. With
    several samples a clock the fields lie in `chunk0`, `chunk1` and so on, as `stream.Pack` has
    them. `bad_input` is high for a clock for a bad symbol.
    """

    def __init__(
        self, platform: Any, core: Core, *, folder: str | os.PathLike[str] = _FOLDER
    ) -> None:
        _add_source(platform, Path(folder, f"{core.name}.v"), core.verilog())
        self.sink = stream.Endpoint([(f.name, (f.bits, f.signed)) for f in core.fields])
        self.bad_input = Signal()
        words = {"tdata": Signal(32), "tuser": Signal(core.user_bits)}
        for field in core.fields:
            signal = getattr(self.sink, field.name)
            signal.reset = field.default
            self.comb += words[field.port][field.low : field.low + field.bits].eq(signal)
        self._instantiate(
            core,
            core.name,
            "sys",
            i_s_axis_tdata=words["tdata"],
            i_s_axis_tuser=words["tuser"],
            o_event_bad_input=self.bad_input,
        )


class ByteModulator(_Module):
    """The core behind its byte wrapper: packets in the `sys` domain, samples in `cd_to`.

    `sink` has the field `data`, a byte, and `last` ends a packet. `source` is as in `Modulator`.
    """

    def __init__(
        self,
        platform: Any,
        core: Core,
        *,
        cd_to: str = "sys",
        format: int | str = 0,
        folder: str | os.PathLike[str] = _FOLDER,
    ) -> None:
        name = f"{core.name}_bytes"
        _add_source(platform, Path(folder, f"{name}.v"), core.bytes_verilog(format))
        self.sink = stream.Endpoint([("data", 8)])
        self._instantiate(
            core,
            name,
            cd_to,
            i_s_axis_tdata=self.sink.data,
            i_m_aclk=ClockSignal(cd_to),
            i_m_aresetn=~ResetSignal(cd_to),
        )


def _add_source(platform: Any, path: Path, verilog: str) -> None:
    for added in (Path(source[0]) for source in platform.sources):
        if added.name == path.name:
            if added.read_text(encoding="utf-8") != verilog:
                raise Error(f"the design has another {path.name}; give each spec its own `name`")
            return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(verilog, encoding="utf-8")
    platform.add_source(str(path))
