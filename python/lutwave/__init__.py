"""Generates FPGA cores that make OFDM waveforms from look-up tables.

    core = lutwave.Core("tx.toml")
    samples = core.model(labels, positions=[-3])    # labels[symbol, beat]

`lutwave.amaranth`, `lutwave.litex` and `lutwave.cocotb` each need the framework of that name.
"""

import importlib
from types import ModuleType

from ._core import BEAT, SAMPLE, Core, Field
from ._native import VERSION, Error

__all__ = ["BEAT", "SAMPLE", "Core", "Error", "Field"]
__version__ = VERSION


def __getattr__(name: str) -> ModuleType:
    if name in ("amaranth", "cocotb", "litex"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
