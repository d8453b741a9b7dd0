"""The ways in which a simulation can refuse to go on."""


class ModelViolation(RuntimeError):
    """A protocol did something that the CONGEST model does not allow."""


class BandwidthExceeded(ModelViolation):
    """A link was asked to carry more bits in one round than it can."""


class RoundLimitExceeded(RuntimeError):
    """The run went past ``max_rounds``."""


class MemoryLimitExceeded(MemoryError):
    """The state of the run would pass ``max_memory``."""
