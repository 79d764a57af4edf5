import os
from pathlib import Path
from typing import final

import numpy as np
from numpy.typing import NDArray

from ._inputs import Symbols

__all__ = ["VERSION", "Core", "Error", "run_command"]

VERSION: str

class Error(ValueError): ...

@final
class Core:
    @staticmethod
    def load(path: str | os.PathLike[str]) -> Core: ...
    @staticmethod
    def parse(text: str) -> Core: ...
    def fresh(self) -> Core:
        """The same core after a reset."""
    def facts(self) -> str:
        """As JSON."""
    def inputs(self) -> list[tuple[str, str, int, int, bool, int]]:
        """The members of `lutwave.Field`, for each input that the core reads."""
    def user_bits(self) -> int: ...
    def samples_per_clock(self) -> int: ...
    def longest_symbol(self) -> int: ...
    def formats(self) -> list[tuple[int, list[int]]]:
        """Each format's subcarriers in a sub-band, and its default positions."""
    def is_contiguous(self) -> bool: ...
    def format_named(self, word: str) -> int: ...
    def verilog(self) -> str: ...
    def bytes_verilog(self, format: str) -> str: ...
    def write(self, folder: str | os.PathLike[str]) -> list[Path]: ...
    def codes(self, symbols: Symbols) -> NDArray[np.complex64]:
        """Runs the bit-exact model."""
    def samples(self, symbols: Symbols) -> NDArray[np.uint8]:
        """Runs the bit-exact model, for the bytes of an array of `lutwave.SAMPLE`."""
    def golden(self, symbols: Symbols) -> NDArray[np.complex128]:
        """Runs the golden model."""
    def beats(self, symbols: Symbols) -> NDArray[np.uint8]:
        """The bytes of an array of `lutwave.BEAT`."""

def run_command(words: list[str]) -> int:
    """Runs the command line, whose first word is the program's name, and returns its status."""
