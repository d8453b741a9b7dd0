"""Pipelined Bellman-Ford from many sources (as in Lenzen and Peleg's source detection).

A *label* is a node's distance under some *key*, which usually names a source. In each round, a node
announces its smallest labels that have changed, as many as fit on a link. For k keys this takes:

- O(k + the largest distance) rounds with positive integer weights;
- O(k·H) rounds with any integer weights;
- O(k·n) rounds in any case: with floats, with virtual nodes, or if nodes treat keys differently.

The page on distances from many sources has the proofs. A parent changes only when the distance
falls, so parents never form a loop, whatever zero weights or rounding do.
"""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.activity import Activity
from ...engine.protocol import Ending
from ...engine.simulation import Simulation
from ...model.batches import Batch, Inbox
from ...model.channels import Channel
from ...model.formats import UNUSED, Field, Format
from ...model.mailbox import EACH, Mailbox
from ...state.failure_groups import Groups, Spared, spared_by
from ...state.labels import AT_A_TIME, Labels, Table
from ...state.priority_queues import PriorityQueues, empty_priority_queues
from ...support.arrays import NEVER, NOBODY, Array, Ids, RawValues, raw
from ...support.jit import kernel, prefetch, record, records, state
from ..trees.spanning_tree import Tree

_NODE = record("limit speak lowest_key key_end host")
"""What a node accepts and passes on, as :class:`PipelinedBellmanFord` describes, and the real node that plays it."""

_HOST = record("sweep last_label room")
"""How often a real node has gone round its keys, the label that it sent last, and how many more it may store."""

_KEY, _DISTANCE, _TAG = range(3)
_PIECE = 512  # Entries of an inbox that are looked up together.
_AHEAD = 32  # How many entries ahead the processor is asked to fetch a label.


def most_nodes(sim: Simulation, channel: Channel) -> int:
    """Return the bound that all know on a channel's nodes, virtual ones included."""
    return sim.net.n * channel.nodes_per_host


def node_field(sim: Simulation, channel: Channel) -> Field:
    """Return the field that holds the id of one of a channel's nodes."""
    return sim.net.node if channel.nodes_per_host == 1 else Field.up_to(most_nodes(sim, channel))


@state
class _Search(NamedTuple):
    """The search as a compiled protocol. Distances are raw.

    Attributes
    ----------
    agenda
        For each real node, its unannounced labels, as pairs ``(distance, key << node_bits | node)``.
        If labels go ``in_turns``, the sweep in which one is due takes the place of its distance.
    nodes, hosts
        A record for each node, and for each real node if any of its fields is needed.
    fit
        How many labels a real node may announce in a round.
    source_tag
        The tag that a receiver replaces by its own id, or -1.
    last_round, first_stop
        The last round in which each real node may send, and the least of these.
    first_node, node_end
        With a dense table, the range of nodes for which this thread acts.
    picked, slots
        Scratch space for a piece of the inbox.
    """

    table: Table
    agenda: PriorityQueues
    nodes: Any
    hosts: Any
    mailbox: Mailbox
    spared: Spared
    fit: int
    source_tag: int
    node_bits: int
    in_turns: bool
    last_round: Array
    first_stop: int
    first_node: int
    node_end: int
    picked: Array
    slots: Array

    def mailboxes(self) -> tuple[Mailbox, ...]:
        return (self.mailbox,)

    def send(self, round: int, activity: Activity) -> bool:
        self.silence(round)
        if self.mailbox.head[0].sees == EACH:  # Receivers then break ties by the order of their inbox.
            self.agenda.pending.put_in_order()
        return self.announce(self.fit)

    def silence(self, round: int) -> None:
        """Stop looking at the real nodes whose last round has passed. Their agendas stay."""
        pending = self.agenda.pending
        if round > self.first_stop:
            for i in range(pending.restart()):
                if round <= self.last_round[pending.at(i)]:
                    pending.add(pending.at(i))

    def announce(self, most: int) -> bool:
        """Post each real node's smallest unannounced labels. False if the outbox must grow first."""
        agenda, table, mailbox = self.agenda, self.table, self.mailbox
        if not mailbox.has_room(min(agenda.totals[0].held, agenda.pending.size() * most)):
            return False
        hosts = agenda.pending.restart()
        for i in range(hosts):
            host = agenda.pending.at(i)
            if table.is_dense() and i + 4 < hosts:
                agenda.fetch_front(agenda.pending.at(i + 4))
                self.fetch_labels(agenda.pending.at(i + 2))
            room = most
            while room and agenda.held(host):
                if table.is_dense() and agenda.is_time_to_fetch(host):
                    self.fetch_labels(host)
                distance, label = agenda.pop(host)
                key, node = self.split(label)
                slot = table.slot(node, key)
                if self.in_turns:
                    self.hosts[host].sweep = distance
                    self.hosts[host].last_label = label
                    distance = table.bits[slot]
                if table.bits[slot] == distance:  # Otherwise a better label has overtaken it.
                    mailbox.post(node, (key, distance, table.tag[slot] if len(table.tag) else 0))
                    room -= 1
            if agenda.held(host):
                agenda.pending.add(host)
        return True

    def split(self, label: int) -> tuple[int, int]:
        """Return the key and the node of a label on the agenda."""
        return label >> self.node_bits, label & ((1 << self.node_bits) - 1)

    def fetch_labels(self, host: int) -> None:
        """For speed alone: prefetch the labels that a host announces next, which lie all over memory."""
        agenda, table = self.agenda, self.table
        for at in agenda.upcoming(host):
            key, node = self.split(agenda.arena[at].second)
            slot = table.dense_slot(node, key)
            prefetch(table.bits, slot)
            if len(table.tag):
                prefetch(table.tag, slot)

    def receive(self, round: int, activity: Activity) -> bool:
        return self.absorb(self.mailbox)

    def absorb(self, mailbox: Mailbox) -> bool:
        """Keep the entries of an inbox that improve a label. False if an array must grow first.

        The inbox is read in pieces. A quick first pass picks the entries that may be a gain.
        """
        table, head, picked = self.table, mailbox.head[0], self.picked
        is_dense = table.is_dense()
        while head.read < head.delivered:
            stop = min(head.read + len(picked), head.delivered)
            count = self.pick(mailbox, head.read, stop) if is_dense else self.pick_by_look_up(mailbox, head.read, stop)
            for i in range(count):
                entry = picked[i]
                if is_dense:
                    prefetch(table.bits, self.slots[min(i + _AHEAD, count - 1)])
                    if mailbox.value[entry] > table.bits[self.slots[i]]:
                        continue
                node, distance, key = mailbox.receiver[entry], mailbox.value[entry], mailbox.field(entry, _KEY)
                slot = table.slot(node, key)
                if self.spared.group_mask:
                    distance = self.spared.distance(mailbox, entry, key, mailbox.field(entry, _DISTANCE))
                if distance > table.bits[slot] or (distance == table.bits[slot] and not len(table.tag)):
                    continue
                sender, tag = mailbox.sender(entry), mailbox.field(entry, _TAG)
                if tag == self.source_tag:
                    tag = node
                # Rounding can hide a parent's improvement from its child. The tag must follow all the same.
                if distance == table.bits[slot] and (table.parent[slot] != sender or table.tag[slot] == tag):
                    continue
                if not self.accepts(node, key, distance):
                    continue
                if not self.store(slot, (node, key, distance, sender, tag), distance <= self.nodes[node].speak):
                    head.read = entry
                    return False
            head.read = stop
        return True

    def pick(self, mailbox: Mailbox, first: int, stop: int) -> int:
        """List in ``picked`` the entries for this thread's nodes, and their ``slots``. Return their number.

        As a trick for speed, each entry is written to the list, and a comparison says whether the list grows.
        """
        picked, receiver, count = self.picked, mailbox.receiver, 0
        for entry in range(first, stop):
            picked[count] = entry
            count += (self.first_node <= receiver[entry]) & (receiver[entry] < self.node_end)
        for i in range(count):
            self.slots[i] = self.table.dense_slot(receiver[picked[i]], mailbox.field(picked[i], _KEY))
            if i < _AHEAD:
                prefetch(self.table.bits, self.slots[i])
        return count

    def pick_by_look_up(self, mailbox: Mailbox, first: int, stop: int) -> int:
        """For other tables: list the entries that are as good as their label. Each loop prefetches for the next."""
        table, picked, slots = self.table, self.picked, self.slots
        accepted = 0
        for entry in range(first, stop):
            picked[accepted] = entry
            accepted += self.accepts(mailbox.receiver[entry], mailbox.field(entry, _KEY), mailbox.value[entry])
        for entry in picked[:accepted]:
            table.fetch_slot(mailbox.receiver[entry], mailbox.field(entry, _KEY))
        for i in range(accepted):
            slots[i] = table.slot(mailbox.receiver[picked[i]], mailbox.field(picked[i], _KEY))
            prefetch(table.bits, slots[i])
        count = 0
        for i in range(accepted):
            picked[count] = picked[i]
            count += mailbox.value[picked[i]] <= table.bits[slots[i]]
        return count

    def accepts(self, node: int, key: int, distance: int) -> bool:
        own = self.nodes[node]
        return distance <= own.limit and own.lowest_key <= key < own.key_end

    def store(self, slot: int, label: tuple[int, ...], speaks: bool) -> bool:
        """Keep a label, and put it on the agenda if the node ``speaks``. False if an array must grow first."""
        node, key, distance, sender, tag = label
        table, host = self.table, self.nodes[node].host
        takes_room = len(self.hosts) > 0 and table.bits[slot] == table.layout[0].unknown
        if takes_room and self.hosts[host].room <= 0:
            self.hosts[host].room = -1
            return True
        if (speaks and not self.agenda.make_room(host)) or not table.claim(slot, node, key):
            return False
        table.bits[slot] = distance
        if takes_room:
            self.hosts[host].room -= 1
        if len(table.parent):
            table.parent[slot] = sender
        if len(table.tag):
            table.tag[slot] = tag
        if speaks:
            code = key << self.node_bits | node
            priority = distance
            if self.in_turns:  # If this sweep has passed the label, it is due in the next.
                priority = self.hosts[host].sweep + (1 if code <= self.hosts[host].last_label else 0)
            self.agenda.push(host, priority, code)
        return True

    def next_timer(self, round: int) -> int:
        return NEVER


class PipelinedBellmanFord:
    """Spread the ``labels`` of a table along a channel. Give it seeds, and then run it.

    Parameters
    ----------
    key, distance, tag
        The fields of a message. A tag passes from parent to child unchanged.
    first_hops
        Use the tag for the first node after the source. Sources have the tag n.
    limit
        The largest distance that a node accepts.
    speak
        The largest distance that a node passes on; negative for none.
    keys
        The range ``low <= key < high`` that a node accepts.
    groups
        The lowest bits of a key then name a group, and its labels use only the edges that this spares.
    in_turns
        Each real node goes round its labels by key, and not by distance. If it has k, a label then
        waits for fewer than k others at each hop.
    room
        The most labels that each real node takes. It refuses more keys, and ``overflowed`` then says so.

    ``limit``, ``speak`` and ``keys`` are scalars or one value for each node, and do not bind seeds. The
    virtual nodes of a real one share its agenda, and so share its links.
    """

    def __init__(
        self,
        sim: Simulation,
        channel: Channel,
        labels: Labels,
        *,
        key: Field,
        distance: Field | None = None,
        tag: Field = UNUSED,
        first_hops: bool = False,
        limit: Any = None,
        speak: Any = None,
        keys: tuple[Any, Any] = (0, NEVER),
        groups: Groups | None = None,
        in_turns: bool = False,
        room: Array | None = None,
    ) -> None:
        net = sim.net
        self._sim, self.channel, self.labels = sim, channel, labels
        fields = {"key": key, "distance": distance or net.distance, "tag": Field.up_to(net.n) if first_hops else tag}
        self.format = _message_format(fields, labels, has_groups=groups is not None)
        self.fit = min(sim.messages_per_round(self.format, channel), 1 << 31)
        if limit is None and distance is None:
            limit = net.longest  # Among virtual nodes, a useless walk can outgrow the field.

        nodes = records(_NODE, channel.size, host=channel.host, lowest_key=keys[0], key_end=keys[1])
        nodes["limit"] = NEVER if limit is None else raw(np.asarray(limit, labels.dtype))
        nodes["speak"] = NEVER if speak is None else raw(np.asarray(speak, labels.dtype))
        nodes["speak"][channel.start[1:] == channel.start[:-1]] = -1
        hosts = net.n if in_turns or room is not None else 0
        self._state = _Search(
            table=labels.table,
            agenda=empty_priority_queues(sim.memory, net.n),
            nodes=nodes,
            hosts=records(_HOST, hosts, last_label=-1, room=NEVER if room is None else room),
            mailbox=sim.mailbox(channel, self.format, 1024),
            spared=spared_by(sim.net, groups),
            fit=self.fit,
            source_tag=net.n if first_hops else -1,
            node_bits=channel.size.bit_length(),
            in_turns=in_turns,
            last_round=NOBODY,
            first_stop=NEVER,
            first_node=0,
            node_end=channel.size,
            picked=np.empty(_PIECE, np.int64),
            slots=np.empty(_PIECE, np.int64),
        )

    @property
    def _state(self) -> _Search:
        """The labels alone hold the table, since either side may replace it by a larger one."""
        return _Search(self.labels.table, *self._all_but_the_table)

    @_state.setter
    def _state(self, state: _Search) -> None:
        self.labels.table = state.table
        self._all_but_the_table = state[1:]

    def seed(self, nodes: Array, keys: Any, distances: Any = 0, tags: Any = 0, parents: Any = -1) -> None:
        """Give nodes labels of their own, unless they have as good. All but ``nodes`` may be scalars."""
        if self._state.source_tag >= 0:
            tags = self._state.source_tag
        payload = self.format.pack(len(nodes), keys, distances, tags)
        nodes = np.ascontiguousarray(nodes)
        parents = np.zeros(len(nodes), np.int64) + parents
        done = 0
        while done < len(nodes):
            stop = min(done + AT_A_TIME, len(nodes))
            done = _seed(self._state, nodes[:stop], payload, parents, done)
            if done < stop:
                self._state = self._sim.grown(self._state)

    def seed_from(self, labels: Labels, keys: Array) -> None:
        """Take the labels that another table has under these keys as seeds, with their parents."""
        for nodes, own_keys, slots in labels.in_pieces():
            wanted = np.isin(own_keys, keys)
            slots = slots[wanted]
            self.seed(nodes[wanted], own_keys[wanted], labels.value[slots], parents=labels.parent[slots])

    def run(self, name: str, ending: Ending | None) -> Labels:
        """Search as a phase of its own, and return the labels."""
        self._state = self._sim.run(name, self._state, ending)
        return self.labels

    def run_for(self, name: str, tree: Tree, budget: Array | int) -> Tree:
        """Search for at most ``budget`` rounds, which the members know. Return the trees in which that was too few.

        There, the labels are lengths of paths, but perhaps not of the shortest. Another call goes on from there.
        """
        self.stop_after(tree.members * budget)
        self.run(name, tree.when_quiet(budget))
        return out_of_budget(self._sim, tree, budget)

    def stop_after(self, rounds: Array | int) -> None:
        """Let each real node send in the first so many rounds of the next phase, and no later."""
        last_round = np.zeros(self._sim.net.n, np.int64) + rounds
        if len(self._state.last_round):  # An earlier phase may have silenced some.
            self._state.agenda.list_all_pending()
        self._state = self._state._replace(last_round=last_round, first_stop=int(last_round.min(initial=NEVER)))

    def overflowed(self) -> Array:
        """Mark the real nodes that refused a label for lack of ``room``."""
        return self._state.hosts["room"] < 0

    def part(self, nodes: range, room: int) -> "PipelinedBellmanFord":
        """Return this search of a dense table for some of its real nodes alone, with ``room`` on their agendas."""
        part, sim = copy.copy(self), self._sim
        part._state = self._state._replace(
            agenda=empty_priority_queues(sim.memory, sim.net.n, nodes, room),
            mailbox=sim.mailbox(self.channel, self.format, 1024),
            picked=self._state.picked.copy(),
            slots=self._state.slots.copy(),
            first_node=nodes.start,
            node_end=nodes.stop,
        )
        return part

    # The rest is for protocols in Python that decide when labels go out.

    def pending(self) -> Array:
        """Return the real nodes that have labels to announce."""
        return self._state.agenda.pending.as_array()

    def announce(self, most: int, round: int = 0) -> tuple[Array, Array]:
        """Take up to ``most`` of each real node's smallest unannounced labels. Return their nodes and payloads."""
        while (count := _announce(self._state, most, round)) < 0:
            self._state = self._sim.grown(self._state)
        mailbox = self._state.mailbox
        return mailbox.port[:count].copy(), mailbox.payload[:count].copy()

    def send(self, round: int) -> Sequence[Batch]:
        """Return the messages that the search by itself would send in this round."""
        self.pending().sort()
        return (Batch(self.channel, self.format, *self.announce(self.fit, round)),)

    def receive(self, inbox: Inbox) -> None:
        """Keep the entries of an inbox that improve a label."""
        mailbox = inbox.as_mailbox(self._state.mailbox)
        while not _absorb(self._state, mailbox):
            self._state = self._sim.grown(self._state)


def out_of_budget(sim: Simulation, tree: Tree, budget: Array | int) -> Tree:
    """Return the trees in which the last phase used up its ``budget`` of rounds.

    The phase must have ended by ``tree.when_quiet(budget)``. Its nodes then know without any more
    messages: it was finished if they were told to stop before the budget ran out.
    """
    return tree.only(sim.last_phase_rounds() >= budget)


def _message_format(fields: dict[str, Field], labels: Labels, *, has_groups: bool) -> Format:
    """Let the product merge as much of a node's inbox as the labels allow."""
    # A group can spoil the best message. With floats, a tag must follow a parent's message that is not the best.
    if has_groups or (len(labels.tag) > 0 and labels.dtype == np.float64):
        return Format(fields, value="distance", key="key")
    has_parents = len(labels.parent) > 0
    return Format(fields, value="distance", key="key", combine=not has_parents, select=has_parents)


@kernel
def _seed(search: _Search, nodes: Array, payload: RawValues, parents: Ids, first: int) -> int:
    """Store seeds from ``first`` on. Return where an array must grow, or their number."""
    for i in range(first, len(nodes)):
        key, distance, tag = payload[i, _KEY], payload[i, _DISTANCE], payload[i, _TAG]
        slot = search.table.slot(nodes[i], key)
        is_better = slot >= 0 and distance < search.table.bits[slot]
        if is_better and not search.store(slot, (nodes[i], key, distance, parents[i], tag), True):
            return i
    return len(nodes)


@kernel
def _announce(search: _Search, most: int, round: int) -> int:
    """Fill the outbox for Python to read. Return its length, or -1 if it must grow first."""
    search.silence(round)
    if not search.announce(most):
        return -1
    head = search.mailbox.head[0]
    count = head.sent
    head.sent = 0
    return count


@kernel
def _absorb(search: _Search, mailbox: Mailbox) -> bool:
    return search.absorb(mailbox)
