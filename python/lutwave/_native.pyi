import os
from pathlib import Path
from typing import final

__all__ = ["VERSION", "Core", "Error", "Symbols", "run_command"]

VERSION: str

class Error(ValueError): ...

@final
class Symbols: ...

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
    def symbols(self, columns: dict[str, bytes], allow_bad_input: bool) -> Symbols: ...
    def payload(self, bytes: bytes, positions: list[int], format: str) -> Symbols: ...
    def codes(self, symbols: Symbols) -> bytearray:
        """Runs the bit-exact model, for an array of complex64."""
    def samples(self, symbols: Symbols) -> bytearray:
        """Runs the bit-exact model, for an array of `lutwave.SAMPLE`."""
    def golden(self, symbols: Symbols) -> bytearray:
        """Runs the golden model, for an array of complex128."""
    def beats(self, symbols: Symbols) -> bytearray:
        """For an array of `lutwave.BEAT`."""

def run_command(words: list[str]) -> int:
    """Runs the command line, whose first word is the program's name, and returns its status."""
