"""The engine in a process that has other threads, forks, and prints tracebacks."""

import threading

import numpy as np
import pytest
import terrasight
from support import hills, python


def script(body):
    code = f"import os, signal, threading, time, traceback, numpy as np, terrasight\n{body}"
    return python(code).stdout


@pytest.mark.parametrize("failing", ["read", "write"])
def test_a_traceback_with_its_locals_holds_no_memory_of_the_engine(failing):
    body = f"""
def step(name, window):
    if name == {failing!r}:
        raise KeyError(name)
    return np.zeros(window[2:], "f")
try:
    grid = terrasight.Grid((3000, 3000), cell_size=30)
    terrasight.viewshed_stream(grid, lambda window: step("read", window), lambda window, _: step("write", window), (0, 0))
except KeyError as error:
    traceback.TracebackException.from_exception(error, capture_locals=True)
    arrays = [value for frame, _ in traceback.walk_tb(error.__traceback__) for value in frame.f_locals.values() if isinstance(value, np.ndarray)]
    print(all(array.flags.owndata for array in arrays))"""
    assert script(body) == "True\n"


def test_a_short_job_and_its_cancel_do_not_wait_for_a_long_one():
    running, finished = threading.Event(), threading.Event()
    shares = []

    def progress(done):
        shares.append(done)
        if done > 0:
            running.set()
        return not finished.is_set()

    def long_job():
        with pytest.raises(terrasight.Cancelled):
            terrasight.viewshed(
                hills(1500, 1500),
                (0, 0),
                cell_size=30,
                model="cells",
                algorithm="r3",
                output="height-needed",
                progress=progress,
            )

    thread = threading.Thread(target=long_job)
    thread.start()
    assert running.wait(60)
    try:
        for _ in range(20):
            terrasight.viewshed(hills(300, 300), (9, 9), cell_size=30)
            with pytest.raises(terrasight.Cancelled):
                terrasight.total_viewshed(hills(300, 300), cell_size=30, progress=lambda _: False)
        assert shares[-1] < 0.5
    finally:
        finished.set()
        thread.join()


def test_a_child_forked_beside_a_busy_thread_never_hangs():
    body = """
heights = np.random.default_rng(1).random((1500, 1500), "f")
terrain = terrasight.Terrain.from_rows(terrasight.Grid(heights.shape, cell_size=30), lambda window: heights[window.slices], memory="2M")
def work():
    while True:
        terrain.viewshed((700, 700), observer_height=500)
threading.Thread(target=work, daemon=True).start()
for _ in range(30):
    time.sleep(0.01)
    if os.fork() == 0:
        signal.alarm(20)
        try:
            terrain.viewshed((700, 700), observer_height=500, max_distance=9000)
        except terrasight.Error:
            pass
        os._exit(0)
    print(os.wait()[1], flush=True)
os._exit(0)"""
    assert script(body).split() == ["0"] * 30


def test_a_budget_above_the_address_limit_is_no_abort():
    body = """
import resource
size = int(open("/proc/self/statm").read().split()[0]) * 4096
resource.setrlimit(resource.RLIMIT_AS, (size + (400 << 20),) * 2)
try:
    terrasight.total_viewshed_stream(terrasight.Grid((9000, 9000), cell_size=30), lambda window: np.zeros(window[2:], "f"), print, memory="8G")
except terrasight.ResourceError as error:
    print(error.figures["least_memory"] > 400 << 20)"""
    assert script(body) == "True\n"


def test_columns_lengths_and_warnings_are_those_of_the_command():
    heights = np.zeros((3, 41))
    heights[:, 20] = 20
    masts = [terrasight.Observer((1, 0), fields={"id": "T1", "Tip (m)": 60})]
    with pytest.warns(
        terrasight.TerrasightWarning, match=r'1.75.*field={"observer_height": "Tip \(m\)"}'
    ):
        assert terrasight.cumulative(heights, masts, cell_size=30)[1, 40] == 0
    assert (
        terrasight.cumulative(heights, masts, cell_size=30, field={"observer_height": "Tip (m)"})[
            1, 40
        ]
        == 1
    )
    links = terrasight.intervisibility(
        heights, [(1, 40)], masts, cell_size=30, target_field={"target_height": "Tip (m)"}
    )
    assert links["visible"].tolist() == [True]
    seen = [
        terrasight.viewshed(heights, (1, 0), cell_size=30, observer_height=high)[1, 40]
        for high in ["120ft", "140ft"]
    ]
    assert seen == [0, 1]
    with pytest.raises(terrasight.ArgumentError, match="observer T1: .*far"):
        terrasight.cumulative(
            heights,
            [terrasight.Observer((1, 0), fields={"id": "T1", "radius": "far"})],
            cell_size=30,
        )
