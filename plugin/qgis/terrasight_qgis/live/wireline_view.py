"""The part of the panel that shows the wireline from the viewpoint."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QLabel, QScrollArea

#: The least pixels of the picture that show from top to bottom.
LEAST_HEIGHT = 170


class WirelineView(QScrollArea):
    """The picture is wider than a panel, so it scrolls. It starts in its middle, on the structures."""

    def __init__(self) -> None:
        super().__init__()
        self.picture = QLabel()
        self.setWidget(self.picture)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setMinimumHeight(LEAST_HEIGHT)
        self.hide()

        for bar in [self.horizontalScrollBar(), self.verticalScrollBar()]:
            bar.rangeChanged.connect(lambda _, most, bar=bar: bar.setValue(most // 2))

    def show_image(self, image: Any) -> None:
        """Shows a picture, or with None takes no room."""
        if image is not None:
            self.picture.setPixmap(QPixmap.fromImage(image))
            self.picture.adjustSize()
        self.setVisible(image is not None)
