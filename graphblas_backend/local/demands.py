"""The traffic that nodes want to send to each other."""

from typing import NamedTuple

from ..support.arrays import Array


class Demands(NamedTuple):
    """``source[i]`` sends ``amount[i]`` to ``target[i]``. A node knows the demands that start or end at it.

    The amounts are positive, the two ends differ, and each pair occurs once. They are sorted by source.
    The type of the amounts is public.
    """

    source: Array
    target: Array
    amount: Array
