import inspect
import signal

import numpy as np
import pytest
from qgis_session import Profile
from support import hills, write

# A shell starts a background job with Ctrl-C ignored, and every program under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def dem(tmp_path):
    """Hills in UTM with one void, at row 7 and column 9."""
    heights = hills().astype(np.float32)
    heights[7, 9] = -9999
    return write(tmp_path / "dem.tif", heights, nodata=-9999)


@pytest.fixture(scope="session")
def qgis(tmp_path_factory):
    return Profile(tmp_path_factory.mktemp("profile")).install()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Makes `-k qgis` and `-k grass` choose every test that starts that host."""
    for item in items:
        source = inspect.getsource(item.function)
        if "qgis" in item.fixturenames or "Profile(" in source:
            item.extra_keyword_matches.add("qgis")
        if "Location(" in source:
            item.extra_keyword_matches.add("grass")


def pytest_terminal_summary(terminalreporter):
    """Prints the figures that tests record."""
    for report in terminalreporter.stats.get("passed", []):
        for _, figure in report.user_properties:
            terminalreporter.write_line(f"{report.head_line}: {figure}")
