"""The first phase of a run from one source: its spanning tree, and searches that do not wait for it.

The search from the source can never outrun the tree, and the one from the target starts when
the tree gets there. So the tree can detect their end while it is still growing. If the links
are too narrow for all of that at once, the steps run one after another.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..activity import Activity
from ..arrays import NEVER, Array
from ..channel import Channel
from ..engine import Simulation
from ..formats import Field
from ..kernels import state
from ..mail import Mail
from .one_search import bellman_ford
from .pacing import choose_pace, paces
from .shortcuts import Shortcuts, first_budget
from .single_source import BellmanFord, Distances, breadth_first_bound, search_format, start_search
from .termination import Silence
from .tree import Growth, Tree, spanning_tree, start_growth, tree_format

_NO_TARGET = -1


class Opened(NamedTuple):
    """``most_edges`` is known to each member: no path of either search's parents is longer.

    If the searches needed shortcuts, the run ``is_deep``, and later phases should not walk those paths either.
    """

    tree: Tree
    from_source: Distances
    to_target: Distances | None
    most_edges: Array | int
    is_deep: bool


def open_from(
    sim: Simulation,
    source: int,
    channel: Channel,
    target: int | None = None,
    *,
    limit: Any = None,
    paced: bool = False,
    for_a_route: bool = False,
) -> Opened:
    """Search from the source along a channel. With a ``target``, also search back from it.

    Only ``for_a_route`` are there parents, and is ``most_edges`` sure.
    """
    net, both, wave = sim.net, target is not None, choose_pace(sim, source) if paced else 0
    pings = for_a_route and net.distance.is_float and sim.settings.detect
    out, home = search_format(sim, parents=for_a_route), search_format(sim, parents=True, start=net.id)
    news, searches = Field.up_to(net.n), [out.bits, home.bits][: 1 + both]
    widths = [tree_format(sim).bits, 1 + news.bits, *searches, *[1] * (len(searches) * pings)]
    kind_bits = (len(widths) - 1).bit_length()
    budget = first_budget(net, sim.settings.sssp)
    if (budget and not budget.base) or not sim.all_fit(sum(widths) + kind_bits * len(widths), len(widths)):
        tree = spanning_tree(sim, source, wave)
        return _one_after_another(sim, tree, source, channel, target, limit, paced)

    growth = start_growth(sim, source, wave, kind_bits)
    start = partial(start_search, sim, kind_bits=kind_bits, tree=growth.tree, budget=budget)
    from_source = start(channel, out, limit=limit, pings=pings)
    to_target = start(sim.backward if both else channel, home, pings=pings and both)
    from_source.begin(source, 1)
    opening = _Opening(growth, from_source, to_target, paces(net), _NO_TARGET if target is None else target)
    sim.run("tree and distances", opening, Silence(growth.tree, np.full(net.n, NEVER), news, kind_bits))
    most_edges = np.minimum(sim.news(), net.n) if sim.settings.detect else net.n
    opened = Opened(growth.as_tree(sim), from_source.result(), to_target.result() if both else None, most_edges, False)
    if budget and sim.known("the need for shortcuts", opened.tree.members, budget.may_have_cut(sim, opened.tree)):
        return _with_shortcuts(sim, opened, source, channel, target, limit)
    return opened


def _with_shortcuts(
    sim: Simulation, opened: Opened, source: int, channel: Channel, target: int | None, limit: Any
) -> Opened:
    tree, shortcuts, to_target = opened.tree, Shortcuts(sim, opened.tree, channel), opened.to_target
    from_source = shortcuts.finish(np.array([source]), opened.from_source, parents=to_target is not None, limit=limit)
    if to_target is not None:
        shortcuts = shortcuts if sim.backward is channel else Shortcuts(sim, tree, sim.backward)
        to_target = shortcuts.finish(np.array([target]), to_target, parents=True)
    return Opened(tree, from_source, to_target, sim.net.n, True)


def _one_after_another(
    sim: Simulation, tree: Tree, source: int, channel: Channel, target: int | None, limit: Any, paced: bool
) -> Opened:
    net, both, bound = sim.net, target is not None, breadth_first_bound(tree, 2)
    budget, paced = first_budget(net, sim.settings.sssp), paced and len(paces(net)) > 1

    def search(name: str, channel: Channel, start: int, limit: Any = None) -> tuple[Distances, Array]:
        sources = np.array([start])[tree.members[[start]]]
        return bellman_ford(sim, name, tree, channel, sources, parents=both, limit=limit, bound=bound, paced=paced)

    (from_source, is_cut), to_target = search("distances", channel, source, limit), None
    if target is not None:
        to_target, is_cut_too = search("distances to the target", sim.backward, target)
        is_cut = is_cut | is_cut_too
    opened = Opened(tree, from_source, to_target, bound, False)
    if budget and sim.known("the need for shortcuts", tree.members, is_cut):
        return _with_shortcuts(sim, opened, source, channel, target, limit)
    return opened


@state
class _Opening(NamedTuple):
    growth: Growth
    from_source: BellmanFord
    to_target: BellmanFord
    paces: Array
    target: int

    def mails(self) -> tuple[Mail, ...]:
        return self.growth.mails() + self.from_source.mails() + self.to_target.mails()

    def send(self, round: int, activity: Activity) -> bool:
        self.growth.send(round, activity)
        joins = self.growth.joins
        for row in range(joins.head[0].sent):  # The nodes that have just joined the tree.
            node = joins.port[row]
            pace = self.paces[self.growth.tree.nodes[node].wave]
            self.from_source.nodes[node].pace = self.to_target.nodes[node].pace = pace
            if node == self.target:
                self.to_target.begin(node, round)
        return self.from_source.send(round, activity) and self.to_target.send(round, activity)

    def receive(self, round: int, activity: Activity) -> bool:
        self.growth.receive(round, activity)
        return self.from_source.receive(round, activity) and self.to_target.receive(round, activity)

    def alarm(self, round: int) -> int:
        return min(self.growth.alarm(round), self.from_source.alarm(round), self.to_target.alarm(round))
