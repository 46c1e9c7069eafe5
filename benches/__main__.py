"""Runs the product and its peers side by side, prints the tables, and puts them into the docs."""

import argparse
import importlib
import os
import sys
import tempfile

from .harness import ROOT, Report

PARTS = [
    "viewshed",
    "study",
    "ztv",
    "streaming",
    "index",
    "grass",
    "total",
    "whitebox",
    "sky",
    "observers",
    "fresnel",
    "readers",
    "hosts",
    "live",
    "tin",
    "algorithms",
    "cluster",
]
OPT_IN = ["paper"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="make bench BENCH=", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"of {', '.join(PARTS)} (the default is all of them) and {', '.join(OPT_IN)}",
    )

    parts = parser.parse_args().parts or PARTS
    if set(parts) - {*PARTS, *OPT_IN}:
        parser.error(f"the parts are {', '.join(PARTS + OPT_IN)}")

    sys.path.append(str(ROOT / "tests/hosts"))
    failures = []
    shortfalls = []
    for part in parts:
        with tempfile.TemporaryDirectory(prefix="bench-", dir=ROOT / "target") as folder:
            os.chdir(folder)
            report = Report(part)
            importlib.import_module(f"benches.{part}").run(report)
            os.chdir(ROOT)
        report.publish()
        failures += report.failures
        shortfalls += report.shortfalls

    print("\n  ".join(["Goals not met:", *shortfalls]) if shortfalls else "Every goal is met.")
    if failures:
        print("\n  ".join(["FAILED by a wrong result or a regression:", *failures]))
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
