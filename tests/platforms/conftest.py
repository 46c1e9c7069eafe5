import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[1] / "hosts"))


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
