"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and commands print it without a traceback."""
