"""The viewshed that follows the mouse."""
