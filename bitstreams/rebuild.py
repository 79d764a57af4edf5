"""Rebuilds the bitstreams in this folder and their manifest, with the given lutwave command."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
MANIFEST = HERE / "manifest.json"
BOARDS = {"examples/uf_ofdm.toml": "ulx3s-25f", "examples/nbiot_uplink.toml": "icebreaker"}


def build(lutwave: str, spec: str, board: str, folder: str) -> dict[str, Any]:
    command = [lutwave, "build", str(HERE.parent / spec), "--board", board, "-o", folder, "--json"]
    done = subprocess.run(command, check=False, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"{spec} did not build, so bitstreams/ is as it was")
    return {"spec": spec, **json.loads(done.stdout)}


def main(lutwave: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        manifest = [build(lutwave, spec, board, folder) for spec, board in BOARDS.items()]
        for old in json.loads(MANIFEST.read_text()):
            (HERE / old["bitstream"]).unlink(missing_ok=True)
        for entry in manifest:
            shutil.copy(Path(folder, entry["bitstream"]), HERE)
            print("{bitstream}: {fmax_mhz} MHz on the {board}".format(**entry))
    MANIFEST.write_text(json.dumps(manifest, indent=2) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
