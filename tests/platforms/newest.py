"""Programs that are newer than Debian's, and the tests of the hosts with them."""

import os
import sys
from pathlib import Path

import pytest
from support import ROOT, run


def conda(package):
    """The folder where `scripts/setup.sh newest` has put a package of conda-forge."""
    folder = ROOT / "target/platforms/conda" / package
    if not (folder / "complete").exists():
        pytest.skip(f"{package} is not installed; it needs micromamba")
    return folder


def wrap(program, environment):
    """A script of the same name in the current folder, which runs the program with these settings."""
    settings = "".join(f"export {name}='{value}'\n" for name, value in environment.items())
    script = Path.cwd() / program.name
    script.write_text(f'#!/bin/sh\n{settings}exec {program} "$@"\n')
    script.chmod(0o755)
    return script


def assert_host_tests_pass(*options, **environment):
    """Pytest fails too if the options choose no test."""
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-n", "2", *options]
    print(run(*command, cwd=ROOT, env={**os.environ, **environment}, timeout=3000).stdout)
