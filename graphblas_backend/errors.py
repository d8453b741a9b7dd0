"""The ways in which a simulation can refuse to go on."""

from typing import Any


class RunFailed(Exception):
    report: Any = None
    """The :class:`Report` of the run up to the failure, with its transcript if that was recorded."""


class ModelViolation(RunFailed, RuntimeError):
    """A protocol did something that the CONGEST model does not allow."""


class BandwidthExceeded(ModelViolation):
    """A link was asked to carry more bits in one round than it can."""


class RoundLimitExceeded(RunFailed, RuntimeError):
    """The run went past ``max_rounds``."""


class MemoryLimitExceeded(RunFailed, MemoryError):
    """The state of the run would pass ``max_memory``."""
