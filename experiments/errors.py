"""The errors that reach a user as one message, without a traceback."""


class UsageError(Exception):
    """The command asks for something that cannot be done, or could be done only in part."""


def one_line(error: BaseException) -> str:
    """Return an error of code that we did not write, as its kind and its message."""
    return f"{type(error).__name__}: {' '.join(str(error).split())}"
