"""Starts QGIS without a screen, with Processing and the plugin."""

import json
import os
import sys

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback

application = QgsApplication([], False)
application.initQgis()

import processing  # noqa: E402
import terrasight_qgis  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402

Processing.initialize()
plugin = terrasight_qgis.classFactory(None)
plugin.initProcessing()


def run(name, feedback=None, **parameters):
    return processing.run(
        f"terrasight:{name}", parameters, feedback=feedback or QgsProcessingFeedback()
    )


def failure(name, **parameters):
    try:
        run(name, **parameters)
    except QgsProcessingException as error:
        return str(error)
    return "no error"


def log(name, **parameters):
    feedback = Listener()
    run(name, feedback, **parameters)
    return "\n".join(feedback.lines)


class Listener(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines = []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(f"warning: {text}")


def finish(result):
    print(json.dumps(result))
    sys.stdout.flush()
    os._exit(0)
