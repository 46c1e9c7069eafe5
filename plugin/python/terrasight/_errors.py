"""What can go wrong."""

from collections.abc import Mapping


class Error(Exception):
    """Any failure of terrasight. The message has the cause, the value and the remedy."""

    #: The numbers that the message is about, by name, such as "least_memory" in bytes.
    figures: Mapping[str, float] = {}


class ArgumentError(Error, ValueError):
    """An argument is wrong, or an input makes no sense."""


class ObserverError(Error, ValueError):
    """An observer or a target cannot stand where it was put."""


class ResourceError(Error):
    """There is too little memory or scratch space."""


class Cancelled(Error):
    """The progress function returned False."""


class LibraryError(Error):
    """The engine's library is missing, or does not match this package."""


class TerrasightWarning(UserWarning):
    """A result may not be what was wanted."""
