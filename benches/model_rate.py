"""Prints the samples a second of `Core.model`, by processor time.

Usage: SPEC SYMBOLS BEATS CALLS
"""

import sys
import time

import numpy as np

import lutwave

core, shape = lutwave.Core(sys.argv[1]), (int(sys.argv[2]), int(sys.argv[3]))
labels = np.random.default_rng(1).integers(0, 4, shape)
is_iq = core.fields[0].name == "i"
values = np.exp(1j * np.pi * (labels / 2 + 0.25)) if is_iq else labels
parts = np.array_split(values, int(sys.argv[4]))


def rate() -> float:
    start = time.process_time()
    samples = sum(len(core.model(part)) for part in parts)
    return samples / (time.process_time() - start)


print(max(rate() for _ in range(3)))
