"""The Python package, as the wheel has it."""

import ast
import ctypes
import inspect
import os
import re
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import terrasight as ts
from support import (
    COMMAND,
    ENGINE,
    ROOT,
    UTM,
    at,
    centre,
    compile_c,
    hills,
    run,
    terrasight,
    viewshed,
    write,
)
from terrasight import _abi, _library, _options
from terrasight._declarations import options_of

HEADER = re.sub(r"//.*|/\*(?s:.*?)\*/", "", (ROOT / "include/terrasight.h").read_text())
IN_UTM = {"transform": UTM, "ellipsoid": "WGS84"}


def test_structs_and_constants_match_the_header():
    lines = [f"SAME(TERRASIGHT_API_LEVEL, {_abi.API_LEVEL});"]
    structs = {one.C_NAME: one for one in vars(_abi).values() if hasattr(one, "C_NAME")}
    assert len(structs) == len(re.findall(r"struct \w+ {", HEADER))
    for name, struct in structs.items():
        lines.append(f"SAME(sizeof(terrasight_{name}), {ctypes.sizeof(struct)});")
        declared = re.search(rf"struct terrasight_{name} {{(.*?)}}", HEADER, re.S)[1]
        assert re.findall(r"(\w+)(?:\[\d\])?;", declared) == [field for field, _ in struct._fields_]
        for field, kind in struct._fields_:
            lines.append(
                f"SAME(offsetof(terrasight_{name}, {field}), {getattr(struct, field).offset});"
            )
            assert (f"double {field};" in declared) == (kind is ctypes.c_double)
    for enum, names in _abi.CHOICES.items():
        declared = dict(
            re.findall(
                r"(\w+) = (\d+)", re.search(rf"enum terrasight_{enum} {{(.*?)}}", HEADER, re.S)[1]
            )
        )
        for constant, number in declared.items():
            assert constant.endswith(
                "_" + (names[int(number)] or "default").upper().replace("-", "_")
            )
        assert len(names) == max(map(int, declared.values())) + 1
    body = "\n".join(lines)
    Path("layout.c").write_text(
        f"#include <stdio.h>\n#include <terrasight.h>\n#define SAME(a, b) if (a != b) puts(#a)\nint main(void) {{{body}}}\n"
    )
    assert run(compile_c(Path("layout.c"), ENGINE)).stdout == ""


def test_the_generated_files_are_up_to_date():
    package = ROOT / "plugin/python/terrasight"
    code = run(sys.executable, ROOT / "scripts/generate_abi.py", ROOT / "include/terrasight.h")
    assert ast.dump(ast.parse(code.stdout)) == ast.dump(
        ast.parse((package / "_abi.py").read_text())
    )
    assert run(COMMAND, "declarations").stdout == (package / "declarations.json").read_text()


def test_the_c_constants_and_defaults_are_those_that_the_engine_declares():
    enums = {
        ("viewshed", "output"): "output",
        ("viewshed", "model"): "model",
        ("viewshed", "algorithm"): "algorithm",
        ("viewshed", "observer_on"): "footing",
        ("total", "output"): "total_output",
        ("total", "algorithm"): "total_algorithm",
        ("cumulative", "output"): "cumulative_output",
        ("intervisibility", "pairs"): "pairs",
    }
    for (job, option), enum in enums.items():
        declared = [choice.name for choice in options_of(job)[option].choices]
        assert declared == [name for name in _abi.CHOICES[enum] if name]

    defaults = {
        ("viewshed", "observer_height"): _library.new(_abi.Observer).height,
        ("viewshed", "target_height"): _library.new(_abi.Observer).target_height,
        ("viewshed", "height_step"): _library.new(_abi.Options).height_step,
        ("viewshed", "runs"): _library.new(_abi.Options).runs,
        ("viewshed", "seed"): _library.new(_abi.Options).seed,
        ("total", "sectors"): _library.new(_abi.TotalOptions).sectors,
    }
    for (job, option), default in defaults.items():
        assert options_of(job)[option].default_number == default


@pytest.mark.parametrize("job", ["viewshed", "total", "cumulative", "intervisibility", "horizon"])
def test_each_declared_option_is_a_keyword_of_the_analysis_on_arrays(job):
    about_files = {"format", "co", "overwrite", "preview", "polygons", "table"}
    about_files |= {"full_extent", "crop"}
    function = ts.total_viewshed if job == "total" else getattr(ts, job)
    own = {"viewshed": _options.ViewshedOptions, "total": _options.TotalOptions}
    kinds = [own.get(job, _options.SightOptions), _options.GridOptions, _options.FileOptions]

    keywords = {*inspect.signature(function).parameters}
    keywords.update(name for kind in kinds for name in kind.__annotations__)
    declared = [
        one for one in options_of(job).values() if not (one.is_argument or one.is_for_hosts)
    ]
    assert {one.name for one in declared} - keywords - about_files == {"no_curvature"}


def test_keywords_are_the_options_of_the_command(dem):
    heights = np.ma.masked_array(hills(), np.arange(120 * 150) == 7 * 150 + 9)
    options = {
        "observer_height": 20,
        "target_height": 2,
        "min_distance": 90,
        "max_distance": 1500,
        "refraction": 0.3,
        "model": "layers",
    }
    flags = [
        part for name, value in options.items() for part in [f"--{name.replace('_', '-')}", value]
    ]
    for output in ["visible", "angle", "height-needed", "altitude-needed"]:
        expected = viewshed(
            dem,
            "--at",
            at(60, 70),
            "--full-extent",
            "--output",
            output,
            "--azimuth",
            "-45,200",
            *flags,
        )
        for place in [{"observer": (60, 70)}, {"at": centre(60, 70)}]:
            found = ts.viewshed(
                heights, output=output, azimuth=(-45, 200), **place, **IN_UTM, **options
            )
            np.testing.assert_array_equal(found, expected)
            assert found.dtype == expected.dtype


@pytest.mark.parametrize(
    "dtype",
    ["u1", "i1", "i2", ">i2", "u2", "i4", "u4", "i8", "f2", "f4", ">f4", "f8", np.longdouble],
)
def test_any_number_type_and_memory_order_gives_the_same_viewshed(dtype):
    heights = np.round(hills() / 4).astype(dtype)
    expected = ts.viewshed(
        heights.astype(float), observer=(60, 70), cell_size=30.0, observer_height=9
    )
    padded = np.pad(heights, 3)[3:-3, 3:-3]
    unaligned = np.frombuffer(b"\0" + heights.tobytes(), dtype, offset=1).reshape(heights.shape)
    for array in [
        heights,
        np.asfortranarray(heights),
        padded,
        heights[::-1].copy()[::-1],
        np.repeat(heights, 2, 1)[:, ::2],
        unaligned,
    ]:
        np.testing.assert_array_equal(
            ts.viewshed(array, observer=(60, 70), cell_size=30.0, observer_height=9), expected
        )
    assert np.shares_memory(ts.Terrain(padded, cell_size=1)._heights, padded) == (
        dtype in ["i2", "u2", "i4", "f4", "f8"]
    )


def test_degrees_and_feet_are_described_by_keywords():
    for transform, crs, described in [
        ((10, 0.001, 0, 60, 0, -0.001), "EPSG:4326", {"unit": "degrees"}),
        ((2e6, 99, 0, 7e5, 0, -99), "EPSG:2264", {"unit": "us-ft", "ellipsoid": "WGS84"}),
    ]:
        expected = viewshed(
            write("dem.tif", hills(), transform, crs),
            "--at",
            at(60, 70, transform),
            "--z-unit",
            "ft",
            "--max-distance",
            1500,
            "--full-extent",
        )
        np.testing.assert_array_equal(
            ts.viewshed(
                hills(), (60, 70), transform=transform, z_unit="ft", max_distance=1500, **described
            ),
            expected,
        )


def test_every_analysis_agrees_with_single_viewsheds():
    terrain, places = ts.Terrain(hills(), **IN_UTM), [(60, 70), (20, 30), (100, 120)]
    views = [terrain.viewshed(place, observer_height=30) for place in places]
    crowd = [ts.Observer(place, fields={"OFFSETA": 30, "other": None}) for place in places]
    np.testing.assert_array_equal(ts.cumulative(hills(), crowd, **IN_UTM), np.sum(views, axis=0))
    links = ts.intervisibility(hills(), places, observer_height=30, **IN_UTM)
    assert [link["visible"] for link in links] == [
        views[i][places[j]] for i in range(3) for j in range(3) if i != j
    ]
    (best,) = ts.site(hills(), towers=1, candidates=crowd, **IN_UTM)
    assert (
        best["gain"]
        == 900 * views[best["candidate"]].sum()
        == 900 * max(view.sum() for view in views)
    )
    assert (
        terrain.total_viewshed(exact=True, window=(60, 70, 1, 1), observer_height=30)
        == 900 * views[0].sum()
    )
    expected = terrasight("horizon", write("dem.tif", hills()), "sky.csv", "--at", at(60, 70))[
        "highest"
    ]["angle"]
    assert ts.horizon(hills(), (60, 70), **IN_UTM)["angle"].max() == pytest.approx(
        expected, abs=1e-9
    )


def test_the_streaming_call_crops_and_passes_on_what_a_callback_raises():
    heights, rows = hills(400, 500), {}
    grid, options = (
        ts.Grid(heights.shape, heights.dtype, cell_size=30),
        {"max_distance": 4500, "memory": "300K"},
    )
    ts.viewshed_stream(
        grid,
        lambda window: heights[window.slices],
        rows.__setitem__,
        (200, 200),
        crop=True,
        **options,
    )
    assert len(rows) > 1
    np.testing.assert_array_equal(
        np.concatenate(list(rows.values())),
        ts.viewshed(heights, (200, 200), cell_size=30, **options)[50:351, 50:351],
    )
    with pytest.raises(ZeroDivisionError):
        ts.viewshed_stream(grid, lambda window: 1 / 0, print, (200, 200))
    with pytest.raises(ts.ArgumentError, match="read gave"):
        ts.viewshed_stream(grid, lambda window: heights[:1], print, (200, 200))


@pytest.mark.parametrize(
    "options, error, cause",
    [
        ({"observer": (500, 0)}, ts.ObserverError, "120 rows"),
        ({"observer": (2**64, 0)}, ts.ArgumentError, "row or column"),
        ({"observer": (1.5, 0)}, ValueError, "whole number"),
        ({"observer": None}, ValueError, "at="),
        ({"max_distance": -1}, ValueError, "maximum distance"),
        ({"model": "best"}, ValueError, "gridlines"),
        ({"threads": -1}, ValueError, "threads"),
        ({"cell_size": None}, ValueError, "cell_size"),
        ({"heights": np.zeros(5)}, ValueError, "shape"),
        ({"heights": np.zeros((0, 5))}, ValueError, "0 rows"),
        ({"heights": np.zeros((2, 2), complex)}, ValueError, "real numbers"),
        ({"observer_hieght": 3}, TypeError, "observer_hieght"),
        ({"progress": lambda done: False}, ts.Cancelled, "cancelled"),
    ],
)
def test_errors_are_exceptions(options, error, cause):
    with pytest.raises(error, match=cause):
        ts.viewshed(**{"heights": hills(), "observer": (1, 1), "cell_size": 30, **options})


def test_warnings_are_python_warnings():
    with pytest.warns(ts.TerrasightWarning, match="observer far is skipped"):
        ts.cumulative(hills(), [(1, 1), ts.Observer((999, 0), name="far")], cell_size=30)


def test_ctrl_c_cancels_and_other_threads_keep_running():
    def interrupt():
        started.wait()
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell that starts the tests in the background has them ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started = threading.Event()
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        ts.total_viewshed(
            np.zeros((2000, 2000), np.float32), cell_size=1, progress=lambda done: started.set()
        )
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_forked_process_can_use_the_library():
    script = """
import multiprocessing, numpy, terrasight
look = lambda: terrasight.viewshed(numpy.zeros((9, 9)), (1, 1), cell_size=1).sum()
look()
child = multiprocessing.get_context("fork").Process(target=lambda: print(look()))
child.start()
child.join()"""
    assert (
        run(
            sys.executable,
            "-c",
            script,
            env={**os.environ, "PYTHONPATH": str(ROOT / "target/python")},
            timeout=60,
        ).stdout
        == "81\n"
    )
