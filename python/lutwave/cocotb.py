"""A driver and a scoreboard for a core, or for a design with a core inside, under cocotb."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import cocotb
from cocotb.triggers import ClockCycles, Event, RisingEdge

from ._core import Core
from ._inputs import Inputs, Labels, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _port(dut: Any, prefix: str, role: str) -> Any:
    """A port by its AXI4-Stream name or by LiteX's, if the design has it."""
    names = (f"{prefix}_{infix}{role}" for infix in ("t", "", "payload_"))
    return next((getattr(dut, name) for name in names if hasattr(dut, name)), None)


class _Stream:
    """The ports `<prefix>_tvalid` and so on, with a pattern of pauses that repeats."""

    def __init__(self, dut: Any, prefix: str, clock: Any, pauses: Iterable[int]) -> None:
        self.prefix = prefix
        self.clock = dut.aclk if clock is None else clock
        self.valid, self.ready, self.data, self.user, self.last = (
            _port(dut, prefix, role) for role in ("valid", "ready", "data", "user", "last")
        )
        if any(port is None for port in (self.valid, self.ready, self.data)):
            raise AttributeError(f"the design lacks {prefix}_tvalid, _tready or _tdata")
        self.pauses: Iterator[int] = itertools.chain(itertools.cycle(pauses), itertools.repeat(0))

    def moves(self) -> bool:
        return bool(self.valid.value == 1 and self.ready.value == 1)


class Driver:
    """Sends symbols into an AXI4-Stream port. Make it once the reset is over.

    `pauses` has an entry for each clock, and repeats: a true one offers no new beat.
    `clock` is `dut.aclk` unless it is given.
    """

    def __init__(
        self,
        core: Core,
        dut: Any,
        prefix: str = "s_axis",
        *,
        clock: Any = None,
        pauses: Iterable[int] = (),
    ) -> None:
        self._core = core
        self._stream = _Stream(dut, prefix, clock, pauses)
        self._waiting: deque[tuple[int, int, bool]] = deque()
        self._stream.valid.value = 0
        cocotb.start_soon(self._drive())

    def send(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> None:
        """Queues the beats for the arguments of `Core.model`, and returns at once."""
        self._waiting.extend(self._core.beats(labels, positions, **inputs).tolist())

    def send_packet(self, packet: bytes) -> None:
        """Queues a byte a beat, for a port that takes packets, as that of `<name>_bytes` does."""
        self._waiting.extend((byte, 0, n == len(packet)) for n, byte in enumerate(packet, 1))

    async def _drive(self) -> None:
        stream, is_offered = self._stream, False
        while True:
            await RisingEdge(stream.clock)
            is_paused = next(stream.pauses)
            if is_offered and not stream.moves():
                continue
            is_offered = bool(self._waiting) and not is_paused
            stream.valid.value = int(is_offered)
            if is_offered:
                ports = (stream.data, stream.user, stream.last)
                for port, value in zip(ports, self._waiting.popleft(), strict=True):
                    if port is not None:
                        port.value = int(value)


class Scoreboard:
    """Takes the samples of an AXI4-Stream port, and holds each against the bit-exact model.

    The test fails on the clock of the first wrong or surplus beat. `tuser` and `tlast` are checked
    if the design has them. The model is the scoreboard's own, and starts as after a reset.

    `pauses` has an entry for each clock, and repeats: a true one holds `tready` low. The test also
    fails if an expected beat does not come within `patience` clocks on which `tready` is high.
    """

    def __init__(
        self,
        core: Core,
        dut: Any,
        prefix: str = "m_axis",
        *,
        clock: Any = None,
        pauses: Iterable[int] = (),
        patience: int | None = None,
    ) -> None:
        facts = core.facts
        self._core = core.fresh()
        self._stream = _Stream(dut, prefix, clock, pauses)
        self._expected: deque[tuple[int, int, bool, bool]] = deque()
        self._is_empty = Event()
        self._quiet_clocks = facts["latency"] + 2 * facts["clocks_per_sample"] + 16
        symbol_clocks = core.longest_symbol * facts["clocks_per_sample"]
        self._patience = patience or 1000 + 10 * (facts["latency"] + symbol_clocks)
        self.checked = 0
        """The samples that have matched so far."""
        self._stream.ready.value = 0
        cocotb.start_soon(self._watch())

    def expect(
        self, labels: Labels, positions: Table | None = None, **inputs: Unpack[Inputs]
    ) -> None:
        """Queues the samples for the arguments of `Core.model`."""
        self._expected.extend(self._core.samples(labels, positions, **inputs).tolist())
        self._is_empty.clear()

    async def finish(self) -> None:
        """Waits for every expected sample, and then long enough for a surplus one to show."""
        if self._expected:
            await self._is_empty.wait()
        self._stream.pauses = itertools.chain([0] * self._quiet_clocks, self._stream.pauses)
        await ClockCycles(self._stream.clock, self._quiet_clocks)

    async def _watch(self) -> None:
        stream, waited = self._stream, 0
        while True:
            await RisingEdge(stream.clock)
            if stream.moves():
                self._check_beat()
                waited = 0
            elif self._expected and stream.ready.value == 1:
                waited += 1
                if waited > self._patience:
                    self._fail(f"nothing came for {self._patience} clocks")
            stream.ready.value = int(not next(stream.pauses))

    def _check_beat(self) -> None:
        stream, lanes = self._stream, self._core.samples_per_clock
        data, user, last = (self._read(port) for port in (stream.data, stream.user, stream.last))
        if not self._expected:
            self._fail("no more samples were expected")
        for lane in range(lanes):
            i, q, saturated, is_last = self._expected.popleft()
            got = tuple((((data >> 32 * lane + low) & 0xFFFF) ^ 0x8000) - 0x8000 for low in (0, 16))
            if got != (i, q):
                self._fail(f"I and Q are {got}, but the model has {(i, q)}")
            if stream.user is not None and user >> lane & 1 != saturated:
                self._fail(f"its bit of tuser should be {saturated:d}")
            if stream.last is not None and lane == lanes - 1 and last != is_last:
                self._fail(f"tlast should be {is_last:d}")
            self.checked += 1
        if not self._expected:
            self._is_empty.set()

    def _read(self, port: Any) -> int:
        if port is None:
            return 0
        if not port.value.is_resolvable:
            self._fail(f"{port._name} is {port.value}")
        return int(port.value)

    def _fail(self, cause: str) -> None:
        raise AssertionError(f"{self._stream.prefix}, sample {self.checked}: {cause}")
