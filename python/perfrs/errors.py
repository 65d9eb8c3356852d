"""The exceptions and warnings that perfrs raises."""


class PerfrsError(Exception):
    """Base of every error that perfrs raises."""


class InputError(PerfrsError, ValueError):
    """An argument or a file is wrong. The message names the cause and the remedy."""


class PerfrsWarning(UserWarning):
    """Base of every warning that perfrs gives."""


class InputWarning(PerfrsWarning):
    """A file was read in one of two possible ways. The message says how to choose the other."""


class ConvergenceWarning(PerfrsWarning):
    """A run stopped before it reached the precision or sample count that was asked for."""


class MissingExtraError(InputError, ImportError):
    """An optional package is not installed."""
