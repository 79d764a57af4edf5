"""Validates a recording with PyPI's sigmf, and prints what that package reads from it as JSON."""

import json
import sys
import warnings

import sigmf

warnings.simplefilter("error")
recording = sigmf.sigmffile.fromfile(sys.argv[1], autoscale=False)
recording.validate()
summary = {
    "datatype": recording.get_global_field("core:datatype"),
    "sample_rate": recording.get_global_field("core:sample_rate"),
    "samples": [[float(x.real), float(x.imag)] for x in recording.read_samples()],
}
print(json.dumps(summary))
