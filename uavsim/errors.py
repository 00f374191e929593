"""The errors that a user can act on. Each carries one message that names the cause."""


class UavsimError(Exception):
    """The base of every error that uavsim raises on purpose."""


class InputError(UavsimError, ValueError):
    """A setting, an argument or an input file cannot be used as it is."""


class OutputError(UavsimError):
    """Results cannot be written where they were asked for."""
