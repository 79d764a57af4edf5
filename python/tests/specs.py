"""Small specs that between them have every input, and random input for each."""

import numpy as np

SMALL = """name = 'small_tx'
[waveform]
kind = 'uf-ofdm'
fft_size = 16
subcarriers = 4
filter_length = 4
modulation = 'qpsk'
"""

# Time-shared, with a tail and a list of prefixes.
SHARED = """name = 'shared'
[waveform]
kind = 'w-ofdm'
fft_size = 16
subcarriers = 2
window = 2
cyclic_prefix = [3, 2]
spreading = 'dft'
modulation = '16qam'
[core]
max_subbands = 2
clocks_per_sample = 3
gain = true
bypass = true
"""

# Any complex value, loud enough to saturate.
LOUD = """name = 'loud'
[waveform]
kind = 'f-ofdm'
fft_size = 24
subcarriers = 2
filter_length = 3
modulation = 'iq'
[core]
max_subbands = 2
addressing = 'contiguous'
level_dbfs = -3
"""

# Formats, a phase and two samples a beat.
WIDE = """name = 'wide'
[waveform]
kind = 'cp-ofdm'
fft_size = 16
subcarriers = 3
cyclic_prefix = [4, 2, 2]
modulation = 'qpsk'
[core]
max_subbands = 2
gain = true
phase_steps = 48
samples_per_clock = 2
level_dbfs = -2
[[format]]
name = 'narrow'
[[format]]
name = 'dense'
fft_size = 32
subcarriers = 4
modulation = '16qam'
"""

SPECS = {"small_tx": SMALL, "shared": SHARED, "loud": LOUD, "wide": WIDE}
RICH = list(SPECS)[1:]


def random_input(name, seed=1, count=6):
    """The arguments of `Core.model`, each in full."""
    rng = np.random.default_rng(seed)
    if name == "small_tx":
        return {
            "labels": rng.integers(0, 4, (count, 4)),
            "positions": rng.integers(-8, 16, (count, 1)),
            "mute": rng.random((count, 4)) < 0.2,
        }
    positions, gain = rng.integers(-8, 16, (count, 2)), rng.uniform(0, 1.99, (count, 2))
    if name == "shared":
        return {
            "labels": rng.integers(0, 16, (count, 4)),
            "positions": positions,
            "gain": gain,
            "bypass": rng.random((count, 2)) < 0.5,
        }
    if name == "loud":
        return {"labels": rng.uniform(-2, 2, (count, 4, 2)) @ [1, 1j], "positions": positions}
    formats = np.arange(count) // 2 % 2
    return {
        "labels": [rng.integers(0, 4 + 12 * f, 6 + 2 * f) for f in formats],
        "positions": positions,
        "gain": gain,
        "phase": rng.integers(0, 48, (count, 2)),
        "format": formats,
        "restart": np.arange(count) % 4 == 1,
    }
