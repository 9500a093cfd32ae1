"""Errors that users cause and can mend. Each message is one line with the cause and the remedy."""


class EdgetrackError(Exception):
    """Shown by the command line as one line, without a traceback."""


class InputError(EdgetrackError, ValueError):
    """A frame, box, time or file that cannot be used."""


class SettingsError(EdgetrackError, ValueError):
    """A setting that cannot be used. The command line exits 78."""
