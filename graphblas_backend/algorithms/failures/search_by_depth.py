"""Each node's distance from each source of a batch, when any one edge or node on its path in the tree fails.

The failures on a path are numbered by their *depth*, from 0 at the source. A node has a *label* for each: its best
distance so far. Two neighbours whose paths share k edges mean the same failures by the depths below k. No deeper
failure of the one touches the other, whose usual distance is therefore a first offer.

The rest is pipelined Bellman-Ford: in each round, a node announces its smallest unannounced labels. One detour often
serves many failures in a row, as it does along a chain, so a message is about a *run* of depths with one distance.
Below a bridge there is no offer, and so no message.

The smallest distance that waits anywhere is final, and is sent. So the rounds are at most the labels.
"""

from typing import NamedTuple

import numpy as np

from ...engine.activity import Activity
from ...engine.simulation import Simulation
from ...model.formats import Field, Format
from ...model.mailbox import Mailbox
from ...model.network import find_link
from ...protocols.trees.spanning_tree import Tree
from ...state.priority_queues import PriorityQueues, empty_priority_queues
from ...support.arrays import NEVER, Array, raw
from ...support.jit import kernel, prefetch, raw_sum, state
from ...support.slices import in_slices
from ..request import Request
from .source_trees import SourceTrees, arcs_back, room_for_wide_messages

_ROW, _DEPTH, _MORE, _DISTANCE = range(4)
_PURPOSE = "the distances after each failure"
_PIECE = 128  # Entries of an inbox that are fetched together.


def search_by_depth(
    sim: Simulation, tree: Tree, trees: SourceTrees, first: Array, shared: Array, request: Request
) -> tuple[Array, Array]:
    """Return the labels, and their parents if routes are wanted.

    Those of cell c are ``first[c] .. first[c+1]-1``, for the first so many failures of its path. ``shared`` says, by
    link and row, how many of these are the same at the far end. It is overwritten.
    """
    net, format = sim.net, _format(sim, trees.sources.field)
    length = sim.memory.array(first[-1], _PURPOSE, net.infinity, net.dtype)
    parent = sim.memory.array(first[-1] if request.routes else 0, _PURPOSE, -1, np.int32)
    search = _Search(
        first=first,
        length=raw(length),
        parent=parent,
        shared=shared,
        relays=trees.relays,
        link_start=net.link_start,
        link_head=net.link_head,
        agenda=empty_priority_queues(sim.memory, net.n),
        mailbox=sim.mailbox(sim.forward, format, 1024),
        fit=min(sim.messages_per_round(format), 1 << 31),
        depth_bits=net.id.bits,
        more_bits=format.fields["more"].bits,
        starts=np.empty(_PIECE, np.int64),
        stops=np.empty(_PIECE, np.int64),
    )
    weight, spare = raw(arcs_back(sim, net.arcs.weight)), raw(arcs_back(sim, net.second_weight))
    around = _Around(raw(trees.heard), trees.parent, weight, spare, request.gap, net.distance.is_float)
    for node, stop in in_slices(net.n, 16):
        while (node := _first_offers(search, around, node, stop)) < stop:
            search = sim.grown(search)
    sim.run("distances after each failure", search, tree.when_quiet())
    return length, parent


def _format(sim: Simulation, row: Field) -> Format:
    """A message is about one depth and so many ``more``. That field takes the bits that a link would waste.

    If there are hardly any, and many messages fit, one of them makes room.
    """
    net, room = sim.net, room_for_wide_messages(sim)
    bits = row.bits + net.id.bits + net.distance.bits
    fit = max(1, min(room // bits, sim.settings.messages_per_link or NEVER))
    if fit > 5:
        fit = min(fit, room // (bits + 2))
    more = Field(max(0, min(net.id.bits, room // fit - bits)))
    return Format({"row": row, "depth": net.id, "more": more, "distance": net.distance}, value="distance")


@state
class _Search(NamedTuple):
    """``length`` holds the labels raw. An unannounced run is on its node's ``agenda``, as its distance and a code.

    The code has the row, the depth and the further depths, from the highest bits down.
    ``starts`` and ``stops`` are scratch.
    """

    first: Array
    length: Array
    parent: Array
    shared: Array
    relays: Array
    link_start: Array
    link_head: Array
    agenda: PriorityQueues
    mailbox: Mailbox
    fit: int
    depth_bits: int
    more_bits: int
    starts: Array
    stops: Array

    def mailboxes(self) -> tuple[Mailbox, ...]:
        return (self.mailbox,)

    def first_label(self, node: int, row: int) -> int:
        return self.first[node * self.shared.shape[1] + row]

    def send(self, round: int, activity: Activity) -> bool:
        agenda = self.agenda
        if not self.mailbox.has_room(min(agenda.totals[0].held, agenda.pending.size() * self.fit)):
            return False
        agenda.pending.put_in_order()  # Receivers break ties by the order of their inbox.
        for i in range(agenda.pending.restart()):
            node, room = agenda.pending.at(i), self.fit
            while room and agenda.held(node):
                room -= self.announce_least(node)
            if agenda.held(node):
                agenda.pending.add(node)
        return True

    def announce_least(self, node: int) -> int:
        """Post a node's next run, without the labels at its ends that have improved since. Return 0 if none is left."""
        distance, code = self.agenda.pop(node)
        row = code >> (self.depth_bits + self.more_bits)
        base = self.first_label(node, row)
        low = base + ((code >> self.more_bits) & ((1 << self.depth_bits) - 1))
        high = low + (code & ((1 << self.more_bits) - 1))
        while low <= high and self.length[low] != distance:
            low += 1
        if low > high:
            return 0
        while self.length[high] != distance:
            high -= 1
        self.mailbox.post(node, (row, low - base, high - low, distance))
        return 1

    def receive(self, round: int, activity: Activity) -> bool:
        """Read the inbox in pieces. A first pass finds the labels, so that the waits for memory overlap."""
        mailbox, head = self.mailbox, self.mailbox.head[0]
        while head.read < head.delivered:
            count = min(len(self.starts), head.delivered - head.read)
            for i in range(count):
                entry = head.read + i
                node, row, depth = mailbox.receiver[entry], mailbox.field(entry, _ROW), mailbox.field(entry, _DEPTH)
                link = find_link(self.link_start, self.link_head, node, mailbox.sender(entry))
                base = self.first_label(node, row)
                self.starts[i] = base + depth
                self.stops[i] = base + min(depth + mailbox.field(entry, _MORE) + 1, self.shared[link, row])
                prefetch(self.length, base + depth)
            for i in range(count):
                entry = head.read + i
                node, row, sender = mailbox.receiver[entry], mailbox.field(entry, _ROW), mailbox.sender(entry)
                if not self.improve_labels(node, row, self.starts[i], self.stops[i], mailbox.value[entry], sender):
                    head.read = entry
                    return False
            head.read += count
        return True

    def improve_labels(self, node: int, row: int, start: int, stop: int, distance: int, sender: int) -> bool:
        """Offer a distance to the labels ``start .. stop-1``. False if the agenda must grow first."""
        label = start
        while label < stop:
            if distance >= self.length[label]:
                label += 1
                continue
            if not self.agenda.make_room(node):
                return False
            low = high = label
            for label in range(low, min(stop, low + (1 << self.more_bits))):
                if distance < self.length[label]:
                    self.length[label] = distance
                    high = label
                    if len(self.parent):
                        self.parent[label] = sender
            label = high + 1
            if self.relays[node, row]:
                depth = low - self.first_label(node, row)
                self.agenda.push(node, distance, (row << self.depth_bits | depth) << self.more_bits | high - low)
        return True

    def next_timer(self, round: int) -> int:
        return NEVER


@state
class _Around(NamedTuple):
    """What a node knows of its neighbours: the trees' ``heard`` and ``parent``, and the arc back along each link.

    That arc has a ``weight``, and a parallel ``spare`` that replaces it if it fails. Distances are raw.
    ``gap`` is 1 if nodes fail, since a node needs no label for its own failure.
    """

    heard: Array
    parent: Array
    weight: Array
    spare: Array
    gap: int
    is_float: bool


@kernel
def _first_offers(search: _Search, around: _Around, first_node: int, stop_node: int) -> int:
    """Offer neighbours' usual distances to the labels that they do not share. Return the node at which this stopped."""
    rows = search.shared.shape[1]
    for node in range(first_node, stop_node):
        for link in range(search.link_start[node], search.link_start[node + 1]):
            neighbour = search.link_head[link]
            for row in range(rows):
                base = search.first[node * rows + row]
                stop = max(base, search.first[node * rows + row + 1] - around.gap)
                search.shared[link, row] = min(search.shared[link, row], stop - base)
                weight = around.spare[link] if neighbour == around.parent[node, row] else around.weight[link]
                offer = raw_sum(around.heard[link, row], weight, around.is_float)
                if not search.improve_labels(node, row, base + search.shared[link, row], stop, offer, neighbour):
                    return node
    return stop_node
