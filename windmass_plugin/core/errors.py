"""The engine's errors. Each message is written for an analyst: the cause, then the fix."""


class WindMassError(Exception):
    """Base of every error that the engine raises on purpose."""


class InputError(WindMassError):
    """A setting, the terrain or the stations cannot be used."""


class SeveralTimesError(InputError):
    """The stations of one moment were asked for, and a record was given."""


class SolverError(WindMassError):
    """The adjustment did not converge, so there is no result."""


class OutputError(WindMassError):
    """A result cannot be written. Earlier files are left as they were."""


class CancelledError(WindMassError):
    """The callback asked to stop."""


class NoTableError(InputError):
    """A file holds no table of winds. Among several files, it may describe the others."""
