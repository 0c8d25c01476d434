"""The exceptions and the warning that the package raises."""


class SmartInvestError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(SmartInvestError, ValueError):
    """A scenario, file or argument cannot be used. The message names the place and the fix."""


class SolveError(SmartInvestError, RuntimeError):
    """An LP could not be solved. The message names the hour; no result is given."""


class DataWarning(UserWarning):
    """Input was used, but something in it was filled, cut or looks wrong."""
