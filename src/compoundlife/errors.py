"""The two errors that the package raises on purpose. Any other exception is a bug in it."""


class InputError(ValueError):
    """The data, a file, a name or an option cannot be used. The message names the cause.

    Examples
    --------
    >>> import compoundlife
    >>> try:
    ...     compoundlife.fit([1, -2], "weibull")
    ... except compoundlife.InputError:
    ...     print("refused")
    refused
    """


class FitError(ValueError):
    """The input is valid, but the model gives no answer for it. The message says why.

    For example, a fit that failed has no distribution, and some moments cannot be computed.
    """
