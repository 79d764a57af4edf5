"""Arrays of any fitting shape to the flat columns that the native half checks."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Error

Table: TypeAlias = ArrayLike | Sequence[ArrayLike]
"""A row for each symbol. The rows may differ in length."""

Labels: TypeAlias = Table | bytes | bytearray
Counts: TypeAlias = NDArray[np.intp]

Symbols: TypeAlias = tuple[dict[str, NDArray[np.float64]], bool] | tuple[bytes, list[int], str]
"""Columns and whether bad input is allowed, or a payload with its positions and its format."""


class Inputs(TypedDict, total=False):
    """What a core reads beside the labels and the positions. NumPy's broadcasting applies."""

    gain: Table
    """[symbol, sub-band]: from 0 to just under 2."""
    phase: Table
    """[symbol, sub-band]: in steps."""
    bypass: Table
    """[symbol, sub-band]: skips the spreading."""
    mute: Table
    """[symbol, beat]: silences a subcarrier."""
    format: ArrayLike | Sequence[int | str]
    """[symbol]: a number or a name."""
    restart: ArrayLike
    """[symbol]: takes the first of the format's prefixes."""
    allow_bad_input: bool
    """Sends what the core flags as bad input, which is otherwise refused."""


def symbols(core: _native.Core, labels: Labels, positions: Table | None, inputs: Inputs) -> Symbols:
    for name in inputs.keys() - Inputs.__annotations__.keys():
        raise TypeError(
            f"there is no input `{name}`; there are {', '.join(Inputs.__annotations__)}"
        )
    if isinstance(labels, bytes | bytearray):
        return _payload(core, bytes(labels), positions, inputs)

    is_iq = core.inputs()[0][0] != "label"
    values, beats = _rows("labels", labels, complex if is_iq else float)
    formats = _formats(core, inputs.get("format", 0), len(beats))
    known = core.formats()
    # A symbol with an illegal format counts as one of the first.
    sent = np.where(np.isin(formats, range(len(known))), formats, 0).astype(np.intp)
    subbands = -(-beats // np.array([subcarriers for subcarriers, _ in known])[sent])
    columns = {
        "beats": beats.astype(float),
        "format": formats,
        "restart": _per_symbol("restart", inputs.get("restart", 0), len(beats)),
        "position": _positions(core, positions, sent, subbands),
        "gain": _spread("gain", inputs.get("gain", 1), subbands),
        "bypass": _spread("bypass", inputs.get("bypass", 0), subbands),
        "phase": _spread("phase", inputs.get("phase", 0), subbands),
        "value": values.view(float),
        "mute": _spread("mute", inputs.get("mute", 0), beats, "beats"),
    }
    # Unlike `ravel`, `reshape` does not copy out a value that was broadcast.
    flat = {name: np.require(column.reshape(-1), float, "A") for name, column in columns.items()}
    return flat, bool(inputs.get("allow_bad_input", False))


def _payload(
    core: _native.Core, payload: bytes, positions: Table | None, inputs: Inputs
) -> Symbols:
    for name in inputs.keys() - {"format"}:
        raise Error(f"`{name}` goes with labels, not with a payload of bytes")
    word = str(inputs.get("format", 0))
    if positions is None:
        return payload, core.formats()[core.format_named(word)][1], word
    given = np.atleast_1d(_numbers("positions", positions))
    if given.ndim > 1 or not np.all((given == np.round(given)) & (abs(given) < 2**15)):
        raise Error("`positions` of a payload must be one list of bins")
    return payload, [int(position) for position in given], word


def _numbers(name: str, given: Any, kind: type = float) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise Error(f"`{name}` must be an array of numbers") from None
    if array.dtype.kind == "c" and kind is float:
        advice = '; complex points need `modulation = "iq"`' * (name == "labels")
        raise Error(f"`{name}` must be real{advice}")
    if array.dtype.kind not in "biufc":
        raise Error(f"`{name}` must be an array of numbers")
    return array.astype(kind, copy=False)


def _is_ragged(given: Any) -> bool:
    if not isinstance(given, list | tuple):
        return False
    return len({(len(row),) if isinstance(row, Sequence) else np.shape(row) for row in given}) > 1


def _rows(name: str, given: Any, kind: type = float) -> tuple[NDArray[Any], Counts]:
    """All the values in one flat array, and the length of each row. A flat list is one row."""
    if _is_ragged(given):
        rows = [_numbers(name, row, kind) for row in given]
        if any(row.ndim != 1 for row in rows):
            raise Error(f"each row of `{name}` must be a list of numbers")
        return np.concatenate(rows), np.array([len(row) for row in rows])
    array = _numbers(name, given, kind)
    if array.ndim not in (1, 2):
        raise Error(f"`{name}` must be indexed [symbol, beat], but has the shape {array.shape}")
    array = np.atleast_2d(array)
    return array.ravel(), np.full(len(array), array.shape[1])


def _spread(name: str, given: Any, counts: Counts, items: str = "sub-bands") -> NDArray[Any]:
    """A value for each of the `counts[symbol]` items of every symbol."""
    if _is_ragged(given):
        values, lengths = _rows(name, given)
        if not np.array_equal(lengths, counts):
            raise Error(f"the rows of `{name}` must be as long as the symbols have {items}")
        return values
    shape = (len(counts), int(counts.max(initial=0)))
    array = _numbers(name, given)
    if not counts.any():
        return np.empty(0)
    try:
        table = np.broadcast_to(array, shape)
    except ValueError:
        raise Error(
            f"`{name}` has the shape {array.shape}, which does not fit the labels' {shape} "
            f"symbols and {items}"
        ) from None
    if counts.min() == shape[1]:
        return table
    filled: NDArray[Any] = table[np.arange(shape[1]) < counts[:, None]]
    return filled


def _per_symbol(name: str, given: Any, count: int) -> NDArray[Any]:
    array = _numbers(name, given)
    if array.shape not in ((), (1,), (count,)):
        raise Error(f"`{name}` has the shape {array.shape}, but there are {count} symbols")
    return np.broadcast_to(array, (count,))


def _formats(core: _native.Core, given: Any, count: int) -> NDArray[Any]:
    if isinstance(given, str):
        given = core.format_named(given)
    elif isinstance(given, Sequence) or np.ndim(given):
        given = [core.format_named(word) if isinstance(word, str) else word for word in given]
    return _per_symbol("format", given, count)


def _positions(
    core: _native.Core, given: Table | None, formats: Counts, subbands: Counts
) -> NDArray[Any]:
    width = int(subbands.max(initial=0))
    if given is None:
        table = np.zeros((len(core.formats()), width))
        for number, (_, defaults) in enumerate(core.formats()):
            needed = subbands[formats == number].max(initial=0)
            if needed > len(defaults) and not core.is_contiguous():
                raise Error(
                    f"a symbol has {needed} sub-bands, but the spec has positions for "
                    f"{len(defaults)}; check the labels' shape, or give `positions`"
                )
            table[number, : len(defaults)] = defaults[:width]
        given = table[formats]
    elif width > 1 and not core.is_contiguous() and _has_one_column(given):
        # Broadcasting would lay every sub-band on the same bins.
        raise Error(f"a symbol has {width} sub-bands, but `positions` has only one")
    return _spread("positions", given, subbands)


def _has_one_column(positions: Table) -> bool:
    return not _is_ragged(positions) and _numbers("positions", positions).shape[-1:] in ((), (1,))
