"""The `lutwave` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    # The command tidies up after Ctrl-C and ends the process itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["lutwave", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
