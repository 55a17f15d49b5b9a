"""The one error that users see."""


class InputError(ValueError):
    """Something the user can mend. The message names the cause and the remedy."""
