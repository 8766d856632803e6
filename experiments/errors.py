"""The errors that reach a user as one message, without a traceback."""


class UsageError(Exception):
    """The command asks for something that cannot be done."""


class IncompleteError(Exception):
    """An experiment ended with a failed run or a missing data set."""
