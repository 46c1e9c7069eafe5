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
    "streaming",
    "index",
    "grass",
    "total",
    "observers",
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
    missed = []
    for part in parts:
        with tempfile.TemporaryDirectory(prefix="bench-", dir=ROOT / "target") as folder:
            os.chdir(folder)
            report = Report(part)
            importlib.import_module(f"benches.{part}").run(report)
            os.chdir(ROOT)
        report.publish()
        missed += report.missed

    print(f"Targets missed: {'; '.join(missed)}" if missed else "Every target holds.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
