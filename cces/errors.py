"""The errors and the warning that the library raises."""


class CcesError(Exception):
    """Base class of every error that bad input or a failed computation raises."""


class TableError(CcesError):
    """A table cannot be found, read or used."""


class InputError(CcesError, ValueError):
    """An argument is out of range, or names something that does not exist."""


class CalibrationError(CcesError):
    """The tables do not determine a parameter, or give it an impossible value."""


class EquilibriumError(CcesError):
    """No equilibrium was found.

    Attributes
    ----------
    reason
        ``"runaway"`` if no equilibrium exists, ``"iterations"`` if the solver ran out of sweeps.
    rising, falling
        The sectors whose prices run away to infinity and to zero.
    residual
        The largest gap between a log price and its log unit cost at the last sweep.
    """

    def __init__(
        self,
        message: str,
        reason: str = "runaway",
        rising: tuple[str, ...] = (),
        falling: tuple[str, ...] = (),
        residual: float | None = None,
    ) -> None:
        super().__init__(message)
        self.reason = reason
        self.rising = rising
        self.falling = falling
        self.residual = residual


class CcesWarning(UserWarning):
    """The library made a choice, or met a condition, that the user should know about."""
