"""Each way to install runs the main job from outside the checkout."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from support import RELEASE, ROOT, STRICT, at, read, run, viewshed

EXAMPLES = ROOT / "examples"
# They share one folder of compiled dependencies, so they take turns.
pytestmark = pytest.mark.xdist_group("installs")
# The repository has every file of the source packages, so those find a missing one first.
GIT = pytest.param("git", marks=pytest.mark.slow)


def sharing(target):
    """An environment in which cargo reuses the compiled dependencies in `target`, but not its outputs."""
    cache = ROOT / "target/installs" / target.parent.name
    if not cache.exists():
        for part in [".fingerprint", "build", "deps"]:
            shutil.copytree(target / part, cache / "release" / part)
    # What is tested is that an install has all that it needs, and optimising would take most of the time.
    quick = Path.cwd() / ".cargo/config.toml"
    quick.parent.mkdir()
    quick.write_text("[profile.release.package.terrasight]\nopt-level = 0\n")
    return {**os.environ, "CARGO_TARGET_DIR": str(cache), "TMPDIR": str(Path.cwd())}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    stage, prefix = tmp_path_factory.mktemp("stage"), tmp_path_factory.mktemp("home") / "local"
    run("make", "-C", ROOT, "install", f"PREFIX={prefix}", f"DESTDIR={stage}")
    assert not prefix.exists()
    shutil.move(f"{stage}{prefix}", prefix)
    return prefix


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree as a git repository of its own, whether or not its changes are committed."""
    folder = tmp_path_factory.mktemp("repository")
    git = [
        "git",
        f"--git-dir={folder}/.git",
        f"--work-tree={ROOT}",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
    ]
    run("git", "init", folder)
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "commit", "--no-gpg-sign", "--message", "All", cwd=ROOT)
    run("git", "-C", folder, "reset", "--hard")
    return folder


def assert_computes(command, dem):
    run(command, "viewshed", dem, "installed.tif", "--at", at(60, 70))
    assert (read("installed.tif") == viewshed(dem, "--at", at(60, 70))).all()


def test_make_install_has_the_command_its_manual_and_completions(prefix, dem):
    assert_computes(prefix / "bin/terrasight", dem)
    assert "observer\\-height" in (prefix / "share/man/man1/terrasight-viewshed.1").read_text()
    complete = "COMP_WORDS=(terrasight viewshed --az); COMP_CWORD=2; _terrasight terrasight --az viewshed; echo $COMPREPLY"
    assert (
        run(
            "bash", "-c", f". {prefix}/share/bash-completion/completions/terrasight; {complete}"
        ).stdout
        == "--azimuth\n"
    )


@pytest.mark.parametrize("static", [False, True])
def test_c_through_pkg_config(prefix, static):
    environment = {
        **os.environ,
        "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig"),
        "LD_LIBRARY_PATH": "" if static else str(prefix / "lib"),
    }
    flags = run(
        "pkg-config", "--cflags", "--libs", *["--static"] * static, "terrasight", env=environment
    ).stdout
    run(
        "cc",
        *STRICT,
        EXAMPLES / "viewshed.c",
        "-o",
        "program",
        *flags.replace("-lterrasight", "-l:libterrasight.a" if static else "-lterrasight").split(),
        "-lm",
    )
    assert "cells visible" in run("./program", env=environment).stdout
    assert ("libterrasight.so.1" in run("readelf", "-d", "program").stdout) != static


def test_cpp_through_cmake(prefix):
    lines = [
        "cmake_minimum_required(VERSION 3.13)",
        "project(user CXX)",
        "find_package(terrasight 0.1 REQUIRED)",
    ]
    for kind in ["terrasight", "static"]:
        lines += [
            f"add_executable({kind} {EXAMPLES}/observers.cpp)",
            f"target_link_libraries({kind} terrasight::{kind} pthread)",
        ]
    Path("CMakeLists.txt").write_text("\n".join(lines))
    run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "build", "-j2")
    assert run("build/terrasight").stdout == run("build/static").stdout != ""
    assert "libterrasight" not in run("ldd", "build/static").stdout


@pytest.mark.parametrize("source", [GIT, "package"])
def test_cargo_install(repository, dem, source):
    place = ["--git", repository.as_uri()]
    if source == "package":
        run(
            "cargo",
            "package",
            "--locked",
            "--no-verify",
            "--target-dir",
            Path.cwd(),
            cwd=repository,
        )
        shutil.unpack_archive(next(Path("package").glob("*.crate")), "unpacked", "gztar")
        place = ["--path", next(Path("unpacked").iterdir())]
    run(
        "cargo",
        "install",
        "--locked",
        "--config",
        ".cargo/config.toml",
        "--root",
        "root",
        *place,
        env=sharing(RELEASE),
    )
    assert_computes("root/bin/terrasight", dem)


@pytest.mark.parametrize("source", [GIT, "*.tar.gz", "*.whl"])
def test_pip_install(repository, source):
    run(sys.executable, "-m", "venv", "--without-pip", "new")
    pip = [sys.executable, "-m", "pip", "--python", "new/bin/python"]
    package = (
        f"git+{repository.as_uri()}"
        if source == "git"
        else next((ROOT / "target/wheels").glob(source))
    )
    run(*pip, "install", "--no-compile", package, env=sharing(ROOT / "target/engine/release"))
    job = "import numpy, terrasight as t; z = numpy.zeros((40, 50)); print(t.viewshed(z, observer=(5, 5), cell_size=30.0).sum(), round(t.total_viewshed(z, cell_size=1).mean() / 100))"
    assert run("new/bin/python", "-I", "-c", job).stdout == "2000 20\n"
    installed = {
        line.split("==")[0].split(" @")[0] for line in run(*pip, "freeze").stdout.splitlines()
    }
    assert installed == {"numpy", "terrasight"}
