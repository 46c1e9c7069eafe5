"""Programs that are newer than Debian's, and the tests of the hosts with them."""

import os
import sys

import pytest
from support import ROOT, run


def conda(package):
    """The folder where `scripts/setup.sh newest` has put a package of conda-forge."""
    folder = ROOT / "target/platforms/conda" / package
    if not (folder / "complete").exists():
        pytest.skip(f"{package} is not installed; it needs micromamba")
    return folder


def assert_host_tests_pass(*options, **environment):
    """Pytest fails too if the options choose no test."""
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-n", "2", *options]
    print(run(*command, cwd=ROOT, env={**os.environ, **environment}, timeout=3000).stdout)
