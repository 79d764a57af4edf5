"""Checks the claims about spectrum editing and bursts against the results of `make link-plots`."""

import json
import sys
from pathlib import Path

TARGET = 1e-3
FEWEST_ERRORS = 50


def curves(folder, scenario):
    report = json.loads((folder / f"{scenario}.json").read_text(encoding="utf-8"))
    return {curve["name"]: curve for curve in report["curves"]}


def rate(point):
    return point["block_errors"] / point["blocks"]


def crossing(curve):
    """Where a curve falls through the target, which must be well measured on both sides."""
    above = [point for point in curve["points"] if rate(point) >= TARGET][-1]
    below = next(point for point in curve["points"] if point["es_n0_db"] > above["es_n0_db"])
    assert min(above["block_errors"], below["block_errors"]) >= FEWEST_ERRORS, curve["name"]
    return curve["es_n0_db_at_target"]


def check_deleting(folder):
    found = {name: crossing(curve) for name, curve in curves(folder, "edit_delete").items()}
    assert list(found) == ["unedited", "zero-fill", "hard", "soft"]
    for name, es_n0_db in found.items():
        print(f"{name}: {es_n0_db:.2f} dB, a gain of {found['zero-fill'] - es_n0_db:.2f} dB")
    assert found["zero-fill"] <= 15
    assert found["zero-fill"] - found["soft"] >= 3


def check_cancelling(folder, scenario):
    found = curves(folder, scenario)
    without = {point["es_n0_db"]: point for point in found["no cancellation"]["points"]}
    for name in ["hard", "soft"]:
        shared = [point for point in found[name]["points"] if point["es_n0_db"] in without]
        assert shared, name
        for point in shared:
            assert point["block_interval"][1] < without[point["es_n0_db"]]["block_interval"][0]


def check_sync(folder):
    found = {name: curve["es_n0_db_at_target"] for name, curve in curves(folder, "sync").items()}
    loss = found["sync"] - found["aligned"]
    print(f"finding a burst costs {loss:.2f} dB")
    assert loss <= 1.5


if __name__ == "__main__":
    results = Path(sys.argv[1])
    check_deleting(results)
    check_cancelling(results, "edit_add")
    check_cancelling(results, "edit_spread")
    check_sync(results)
