"""Writes a random NR slot as lutwave's CSV, and prints py3gpp's samples of it as I and Q."""

import sys

import numpy as np
from py3gpp import nrCarrierConfig, nrOFDMModulate, nrSymbolModulate

FFT_SIZE, SUBCARRIERS, SYMBOLS = 512, 132, 14
DMRS_SYMBOL, DMRS_GAIN = 2, 1.4140625

bits = np.random.default_rng(1).integers(2, size=(SYMBOLS, SUBCARRIERS, 2))
gains = np.ones(SYMBOLS)
gains[DMRS_SYMBOL] = DMRS_GAIN
muted = np.zeros((SYMBOLS, SUBCARRIERS), int)
muted[DMRS_SYMBOL, 1::2] = 1

with open(sys.argv[1], "w") as rows:
    print("symbol,position,label,gain,mute", file=rows)
    for (symbol, index), mute in np.ndenumerate(muted):
        position = index // 12 * 12 - SUBCARRIERS // 2
        label = bits[symbol, index] @ [1, 2]
        print(symbol, position, label, gains[symbol], mute, sep=",", file=rows)

points = nrSymbolModulate(bits.ravel(), "QPSK").reshape(SYMBOLS, SUBCARRIERS)
grid = points * gains[:, None] * (1 - muted)
carrier = nrCarrierConfig(NSizeGrid=SUBCARRIERS // 12, SubcarrierSpacing=30)
samples, _ = nrOFDMModulate(carrier, grid.T, Nfft=FFT_SIZE, SampleRate=15_360_000)

# py3gpp's IFFT divides by its size, and lutwave's tones have amplitude 1.
for sample in samples * FFT_SIZE:
    print(sample.real, sample.imag)
