"""The cocotb tests that the `simulate` fixture runs. LUTWAVE_TEST_SPEC names a small spec."""

import os
import random
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from specs import SPECS, random_input

import lutwave
from lutwave.cocotb import Driver, Scoreboard

HEADLINE = Path(__file__).parents[2] / "examples/uf_ofdm.toml"

PAUSES = {
    "never": [],
    "alternate": [0, 1],
    "bursts": [0] * 5 + [1] * 37,
    "random": random.Random(1).choices([0, 1], k=101),
}


async def start(clock, reset, active=1, period=10):
    reset.value = active
    Clock(clock, period, "ns").start()
    await ClockCycles(clock, 3)
    reset.value = int(not active)


async def start_core(dut):
    dut.s_axis_tvalid.value = 0
    await start(dut.aclk, dut.aresetn, active=0)
    name = os.environ["LUTWAVE_TEST_SPEC"]
    return lutwave.Core.parse(SPECS[name]), random_input(name, count=4)


@cocotb.test()
@cocotb.parametrize(idle=list(PAUSES), back_pressure=list(PAUSES))
async def stalls(dut, idle, back_pressure):
    core, sent = await start_core(dut)
    scoreboard = Scoreboard(core, dut, pauses=PAUSES[back_pressure])
    Driver(core, dut, pauses=PAUSES[idle]).send(**sent)
    scoreboard.expect(**sent)
    await scoreboard.finish()
    assert scoreboard.checked == len(core.model(**sent))


@cocotb.test()
@cocotb.parametrize(fault=["wrong", "surplus", "missing"])
async def mismatch(dut, fault):
    core, sent = await start_core(dut)
    labels = sent["labels"]
    expected = {"wrong": labels ^ 1, "surplus": labels[:-1], "missing": [*labels, labels[0]]}
    scoreboard = Scoreboard(core, dut, patience=100)
    Driver(core, dut).send(labels)
    scoreboard.expect(expected[fault])
    await scoreboard.finish()


@cocotb.test()
async def wrapped(dut):
    """A framework's design with the core's stream ports, and a clock and reset of its own."""
    name = os.environ["LUTWAVE_TEST_SPEC"]
    core, sent = lutwave.Core.parse(SPECS[name]), random_input(name)
    await start(dut.clk, dut.rst)
    scoreboard = Scoreboard(core, dut, clock=dut.clk, pauses=PAUSES["random"])
    Driver(core, dut, clock=dut.clk).send(**sent)
    scoreboard.expect(**sent)
    await scoreboard.finish()


@cocotb.test()
async def packets(dut):
    """A design with the streams `packets` and `dac`, on unrelated clocks."""
    text = SPECS.get(os.environ["LUTWAVE_TEST_SPEC"]) or HEADLINE.read_text()
    core = lutwave.Core.parse(text)
    cocotb.start_soon(start(dut.dac_clk, dut.dac_rst, period=14))
    await start(dut.sys_clk, dut.sys_rst)
    await ClockCycles(dut.dac_clk, 3)
    driver = Driver(core, dut, "packets", clock=dut.sys_clk)
    scoreboard = Scoreboard(core, dut, "dac", clock=dut.dac_clk, pauses=[0] * 9 + [1])
    for packet in (b"lute", b"w"):
        driver.send_packet(packet)
        scoreboard.expect(packet)
    await scoreboard.finish()


@cocotb.test()
async def beacon(dut):
    core, hops = lutwave.Core(HEADLINE), np.arange(5)[:, None] % 4
    await start(dut.clk, dut.rst)
    scoreboard = Scoreboard(core, dut, "dac", clock=dut.clk)
    scoreboard.expect((np.arange(12) + hops) % 4, 12 * hops - 24)
    # The beacon never ends, so the test stops inside the last symbol that it expects.
    await ClockCycles(dut.clk, 4 * core.longest_symbol + 200)
    assert scoreboard.checked > 4 * core.longest_symbol
