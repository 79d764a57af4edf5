"""Drives a core with cocotbext-axi, crossing idle patterns with back-pressure patterns.

Usage: axi_stream.py NAME, in a folder with NAME.v and frames.json.
"""

import itertools
import json
import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

# One period of each pattern: a 1 pauses the stream for that clock.
PAUSES = {
    "never": [0],
    "alternate": [0, 1],
    "bursts": [0] * 5 + [1] * 37,
    "random": random.Random(1).choices([0, 1], k=101),
}


@cocotb.test()
@cocotb.parametrize(idle=list(PAUSES), back_pressure=list(PAUSES))
async def frames_match_the_model(dut, idle, back_pressure):
    frames = json.loads(Path("frames.json").read_text())
    dut.aresetn.value = 0
    Clock(dut.aclk, 10, "ns").start()
    await ClockCycles(dut.aclk, 2)
    # One 32-bit lane makes each element of a frame a whole beat.
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, byte_lanes=1)
    source.set_pause_generator(itertools.cycle(PAUSES[idle]))
    sink.set_pause_generator(itertools.cycle(PAUSES[back_pressure]))
    dut.aresetn.value = 1

    for frame in frames:
        await source.send(AxiStreamFrame(frame["tdata"], tuser=frame["tuser"]))
    for frame in frames:
        received = await with_timeout(sink.recv(compact=False), 1, "ms")
        assert list(received.tdata) == [
            i & 0xFFFF | (q & 0xFFFF) << 16 for i, q in frame["samples"]
        ]
        assert list(received.tuser) == frame["saturated"]
    await ClockCycles(dut.aclk, 100)
    assert sink.empty() and sink.idle(), "the core sent samples that no symbol asked for"


if __name__ == "__main__":
    name = sys.argv[1]
    runner = get_runner("icarus")
    runner.build(sources=[f"{name}.v"], hdl_toplevel=name, timescale=("1ns", "1ns"))
    results = runner.test(test_module=Path(__file__).stem, hdl_toplevel=name, test_dir=".")
    tests, failures = get_results(results)
    print(f"cocotb ran {tests} tests with {failures} failures")
    sys.exit(failures > 0)
