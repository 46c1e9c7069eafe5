"""An empty QGIS profile, and real QGIS programs that run in it."""

import json
import os
import shutil
import zipfile
from pathlib import Path

from support import ROOT, run

SCRIPTS = Path(__file__).with_name("qgis_scripts")
#: Where the QGIS under test is installed, with its own Python and GDAL.
PREFIX = Path(os.environ.get("TERRASIGHT_QGIS", "/usr"))


class Profile:
    def __init__(self, folder, archive="terrasight-qgis.zip"):
        self.folder, self.archive = folder, ROOT / "target" / archive
        self.plugins = folder / "profiles/default/python/plugins"
        self.environment = {
            **os.environ,
            "PATH": f"{PREFIX}/bin:/usr/bin:/bin",
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONPATH": f"{self.plugins}:{PREFIX}/share/qgis/python:{PREFIX}/share/qgis/python/plugins:{SCRIPTS}",
            "QGIS_PREFIX_PATH": str(PREFIX),
            "PROJ_DATA": f"{PREFIX}/share/proj",
            "GDAL_DATA": f"{PREFIX}/share/gdal",
        }

    def install(self):
        zipfile.ZipFile(self.archive).extractall(self.plugins)
        self.process("plugins", "enable", "terrasight_qgis")
        return self

    def process(self, *args, **options):
        # Debian's wrapper passes a flag that its own version rejects.
        program = shutil.which(PREFIX / "bin/qgis_process.bin") or "qgis_process"
        return run(program, *args, env=self.environment, timeout=120, **options)

    def script(self, body, **environment):
        """Runs Python in QGIS with the names of qgis_scripts/headless.py, and gives its `result`."""
        code = f"from headless import *\n{body}\nfinish(result)"
        done = run("python3", "-c", code, env={**self.environment, **environment}, timeout=120)
        return json.loads(done.stdout.splitlines()[-1])

    def desktop(self, script, **environment):
        """Runs a script in the real window, and gives its report."""
        settings = {
            **self.environment,
            "QT_QPA_PLATFORM": "xcb",
            "PYTHONPATH": str(SCRIPTS),
            "PLUGIN_ZIP": str(self.archive),
            **environment,
        }
        # A limit on xvfb-run itself would leave QGIS and its screen running.
        screen = ["xvfb-run", "-a", "-s", "-screen 0 2000x1400x24", "timeout", 50]
        run(
            *screen,
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            self.folder,
            "--code",
            SCRIPTS / script,
            env=settings,
        )
        report = json.loads(Path("report.json").read_text())
        assert "error" not in report, report["error"]
        return report
