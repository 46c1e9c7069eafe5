"""The parts that differ on macOS, as far as they can be run elsewhere."""

import os
import shutil
from pathlib import Path

import pytest
from support import ROOT, python, run


@pytest.mark.parametrize("system, flag", [("Darwin", "-dead_strip"), ("Linux", "--gc-sections")])
def test_the_grass_modules_are_linked_with_the_flags_of_the_systems_linker(system, flag):
    uname = Path("uname")
    uname.write_text(f"#!/bin/sh\necho {system}\n")
    uname.chmod(0o755)
    module = shutil.copytree(ROOT / "plugin/grass", "grass") + "/r.terrasight"
    grass = run("grass", "--config", "path").stdout.strip()

    show = ["--eval", "show: ; @echo $(EXTRA_LDFLAGS)", "show", f"TERRASIGHT_ROOT={ROOT}"]
    settings = {**os.environ, "PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    flags = run("make", "-s", "-C", module, f"MODULE_TOPDIR={grass}", *show, env=settings).stdout

    assert [known for known in ["-dead_strip", "--gc-sections"] if known in flags] == [flag]


def test_an_engine_that_is_refused_for_its_signature_gets_its_own_remedy():
    # The loader's error quotes the path, so here the path brings the words that macOS uses.
    engine = Path("code signature invalid.so").resolve()
    engine.write_text("no library")
    code = "import terrasight\ntry: terrasight.Terrain([[0.0]], cell_size=1)\nexcept terrasight.Error as error: print(error)"

    assert "only signed libraries" in python(code, TERRASIGHT_LIBRARY=str(engine)).stdout
