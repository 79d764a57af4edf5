"""Prints SciPy's Dolph-Chebyshev taps, with unit gain at DC, for each LENGTH:SIDELOBE_DB."""

import sys
import warnings

from scipy.signal.windows import chebwin

# SciPy advises against side lobes above -45 dB for spectral analysis, which this is not.
warnings.simplefilter("ignore", UserWarning)

for argument in sys.argv[1:]:
    length, sidelobe_db = argument.split(":")
    taps = chebwin(int(length), float(sidelobe_db))
    print(*(taps / taps.sum()).tolist())
