"""The one error and the one warning that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and commands print it without a traceback."""


class IdleSettingWarning(UserWarning):
    """A setting was given that cannot change the result, such as an aspiration for imitators."""
