"""A core: its models, its input beats, its Verilog and its facts."""

from __future__ import annotations

import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import Inputs, Labels, Table, symbols

if TYPE_CHECKING:
    from typing_extensions import Unpack

BEAT = np.dtype([("tdata", np.uint32), ("tuser", np.uint64), ("tlast", np.bool_)])
"""One transfer on `s_axis`."""

SAMPLE = np.dtype([("i", np.int16), ("q", np.int16), ("saturated", np.bool_), ("last", np.bool_)])
"""One sample on `m_axis`. `last` marks the end of a symbol."""


class Field(NamedTuple):
    """Where one input lies on `s_axis`."""

    name: str
    port: str
    """`tdata` or `tuser`."""
    low: int
    bits: int
    signed: bool
    default: int


class Core:
    """The core that a spec file describes. A bad spec raises `lutwave.Error`.

    The bit-exact model and the golden model each keep their state from call to call, as the
    hardware does from symbol to symbol. A call that is refused changes neither.
    """

    def __init__(self, spec: str | os.PathLike[str]) -> None:
        self._native = _native.Core.load(spec)

    @classmethod
    def parse(cls, text: str) -> Core:
        """The core of a spec that is given as TOML text."""
        return cls._around(_native.Core.parse(text))

    @classmethod
    def _around(cls, native: _native.Core) -> Core:
        core = cls.__new__(cls)
        core._native = native
        return core

    def __repr__(self) -> str:
        return f"<lutwave.Core {self.name}>"

    @cached_property
    def facts(self) -> dict[str, Any]:
        """What `<name>.json` holds, such as `scale`, `latency` and `error_db`."""
        facts: dict[str, Any] = json.loads(self._native.facts())
        return facts

    @property
    def name(self) -> str:
        """The Verilog module's name."""
        return str(self.facts["name"])

    @property
    def scale(self) -> float:
        """The output code of a tone of amplitude 1."""
        return float(self.facts["scale"])

    @property
    def fields(self) -> list[Field]:
        """The inputs that this core reads."""
        return [Field(*members) for members in self._native.inputs()]

    @property
    def user_bits(self) -> int:
        """The width of `s_axis_tuser`."""
        return self._native.user_bits()

    @property
    def samples_per_clock(self) -> int:
        """The samples in an output beat."""
        return self._native.samples_per_clock()

    @property
    def longest_symbol(self) -> int:
        """The samples in the longest symbol of any format."""
        return self._native.longest_symbol()

    def model(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> NDArray[np.complex64]:
        """The core's output codes, bit for bit, in one flat array.

        `labels[symbol, beat]` holds integers, or complex points for an `iq` core. Bytes in its
        place are sent as `lutwave model --payload` sends them. `positions[symbol, sub-band]` are
        first bins, and default to the spec's.
        """
        sent = symbols(self._native, labels, positions, inputs)
        return self._native.codes(sent)

    def samples(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> NDArray[np.void]:
        """As `model`, whose state it shares, but with each sample's flags: see `SAMPLE`."""
        sent = symbols(self._native, labels, positions, inputs)
        return self._native.samples(sent).view(SAMPLE)

    def golden(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> NDArray[np.complex128]:
        """The ideal waveform for `model`'s arguments. Times `scale`, it is in output codes."""
        sent = symbols(self._native, labels, positions, inputs)
        return self._native.golden(sent)

    def beats(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> NDArray[np.void]:
        """The words on the input port for `model`'s arguments: see `BEAT`."""
        sent = symbols(self._native, labels, positions, inputs)
        return self._native.beats(sent).view(BEAT)

    def reset(self) -> None:
        """Does to both models what `aresetn` does to the hardware."""
        self._native = self._native.fresh()

    def fresh(self) -> Core:
        """The same core with models of its own, as after a reset. It shares the tables."""
        return self._around(self._native.fresh())

    def verilog(self) -> str:
        """The text of `<name>.v`."""
        return self._native.verilog()

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes what `lutwave generate` does, and returns the paths."""
        return self._native.write(folder)

    def bytes_verilog(self, format: int | str = 0) -> str:
        """The text of `<name>_bytes.v`, which takes packets of bytes and has the core inside."""
        return self._native.bytes_verilog(str(format))
