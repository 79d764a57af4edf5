"""Writes a random NR slot at 30 kHz as lutwave's CSV, and prints py3gpp's samples of it as I and Q.

The arguments are the CSV, the resource blocks, the FFT size, the modulation, and the carrier in hertz.
"""

import sys

import numpy as np
from py3gpp import nrCarrierConfig, nrOFDMModulate, nrSymbolModulate

SYMBOLS = 14
DMRS_SYMBOL, DMRS_GAIN = 2, 1.4140625
BITS = {"QPSK": 2, "64QAM": 6, "256QAM": 8}

path, modulation = sys.argv[1], sys.argv[4]
blocks, fft_size, carrier_hz = (int(sys.argv[index]) for index in (2, 3, 5))
subcarriers = 12 * blocks
is_iq = modulation == "iq"
modulation = "64QAM" if is_iq else modulation

bits = np.random.default_rng(1).integers(2, size=(SYMBOLS, subcarriers, BITS[modulation]))
gains = np.ones(SYMBOLS)
gains[DMRS_SYMBOL] = DMRS_GAIN
muted = np.zeros((SYMBOLS, subcarriers), int)
muted[DMRS_SYMBOL, 1::2] = 1
points = nrSymbolModulate(bits.ravel(), modulation).reshape(SYMBOLS, subcarriers)
grid = points * gains[:, None] * (1 - muted)
labels = bits @ 2 ** np.arange(BITS[modulation])

with open(path, "w") as rows:
    print("symbol,position,phase,mute", "i,q" if is_iq else "label,gain", sep=",", file=rows)
    for (symbol, index), value in np.ndenumerate(grid):
        position = index // 12 * 12 - subcarriers // 2
        # The rule that the examples give their users.
        phase = -(carrier_hz // 5000) * (11 + 137 * symbol) % 768
        cells = (value.real, value.imag) if is_iq else (labels[symbol, index], gains[symbol])
        print(symbol, position, phase, muted[symbol, index], *cells, sep=",", file=rows)

carrier = nrCarrierConfig(NSizeGrid=blocks, SubcarrierSpacing=30)
samples, _ = nrOFDMModulate(
    carrier, grid.T, Nfft=fft_size, SampleRate=30_000 * fft_size, CarrierFrequency=carrier_hz
)

# py3gpp's IFFT divides by its size, and lutwave's tones have amplitude 1.
for sample in samples * fft_size:
    print(sample.real, sample.imag)
