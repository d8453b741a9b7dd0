"""The engine catches protocols that cheat, and counts what honest ones send."""

import numpy as np
import pytest

from graphblas_backend import product, rounds
from graphblas_backend.arrays import NOBODY
from graphblas_backend.channel import Channel
from graphblas_backend.engine import Settings, Simulation
from graphblas_backend.errors import BandwidthExceeded, MemoryLimitExceeded, ModelViolation
from graphblas_backend.formats import Field, Format
from graphblas_backend.memory import Memory
from graphblas_backend.messages import Batch
from graphblas_backend.network import Network
from graphblas_backend.phases import Protocol, Scheduled
from graphblas_backend.protocols.one_search import single_source

BYTE = Format({"x": Field(8)})


def line(n=4, bandwidth=20, dtype=np.int64, **settings):
    """Return a simulation on a path with labels a, b, c, and so on, where edge i weighs i."""
    u, weight = np.arange(n - 1), np.tile(np.arange(n - 1, dtype=dtype), 2)
    net = Network("abcdefgh"[:n], np.append(u, u + 1), np.append(u + 1, u), weight, directed=False)
    return Simulation(net, Settings(bandwidth=bandwidth, transcript=True, **settings))


def batch(channel, format, *rows):
    rows = np.array(rows)
    return Batch(channel, format, rows[:, 0].copy(), rows[:, 1:].copy())


class Script(Protocol):
    def __init__(self, rounds):
        self.rounds, self.heard = rounds, []

    def send(self, round):
        return self.rounds.get(round, ())

    def receive(self, inbox):
        self.heard.append(inbox)

    def alarm(self, round):
        return min((later for later in self.rounds if later > round), default=super().alarm(round))


def play(sim, rounds, ending=None):
    sim.run("script", script := Script(rounds), ending)
    return script.heard


def test_the_semiring_adds_weights_and_combines():
    sim, format = line(), Format({"key": Field(2), "x": Field(8)}, value="x", combine=True, key="key")
    (inbox,) = play(sim, {1: [batch(sim.forward, format, (2, 1, 5), (0, 1, 9), (0, 3, 7))]})
    heard = zip(inbox.receiver.tolist(), inbox.field("key").tolist(), inbox.value.tolist(), strict=True)
    assert sorted(heard) == [(1, 1, 6), (1, 3, 7), (3, 1, 7)]
    assert sim.costs().phases[0][1:] == (1, 4, 40)


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_the_semiring_picks_the_best_message_and_its_sender(dtype):
    sim = line(bandwidth=300, dtype=dtype)
    format = Format({"key": Field(2), "x": sim.net.distance, "note": Field(4)}, value="x", select=True, key="key")
    payload = format.pack(5, [1, 2, 1, 2, 3], [3, 3, 2, 1, 4], [10, 11, 12, 13, 14])
    (inbox,) = play(sim, {1: [Batch(sim.forward, format, np.array([0, 0, 2, 2, 2]), payload)]})
    columns = inbox.receiver, inbox.field("key"), inbox.value, inbox.sender, inbox.field("note")
    at_b = sorted(row[1:] for row in zip(*(column.tolist() for column in columns), strict=True) if row[0] == 1)
    assert at_b == [(1, 3, 0, 10), (2, 2, 2, 13), (3, 5, 2, 14)]
    assert sim.costs().products == (8, 8, 2)


KEYED = {"key": Field(2), "x": Field(8)}
SUMMED, SELECTED = (Format(KEYED, value="x", key="key", **{way: True}) for way in ("combine", "select"))
EACH, PLAIN = Format(KEYED, value="x"), Format(KEYED)


@pytest.mark.parametrize("formats", [(SUMMED, SUMMED), (SELECTED, SELECTED), (SUMMED, EACH), (PLAIN, PLAIN)])
def test_mails_that_share_a_product_get_what_they_would_alone(formats):
    def inboxes(seed, *, shared):
        sim, rng, mails = line(8, bandwidth=1000), np.random.default_rng(seed), []
        wire = rounds.new_wire(8, 14)._replace(ledger=sim._ledger)
        for format in formats:
            mails.append(mail := sim.mail(sim.forward, format, 32))
            for code in np.sort(rng.choice(32, rng.integers(1, 7), replace=False)):
                mail.post(code // 4, (code % 4, rng.integers(3)))
            assert rounds.admit(wire, mail) == 0
        assert product.can_share(*mails, wire.scratch)
        for mail, partner in [mails] if shared else zip(mails, mails, strict=True):
            assert rounds.deliver(wire, mail, partner) == 0
        assert all(mail.arrived() for mail in mails)
        return [sorted(np.c_[mail.receiver, mail.message, mail.value][: mail.arrived()].tolist()) for mail in mails]

    for seed in range(30):
        assert inboxes(seed, shared=True) == inboxes(seed, shared=False)


def test_messages_per_link():
    sim = line(messages_per_link=1)
    with pytest.raises(BandwidthExceeded, match="2 messages on link 'a' -> 'b', and messages_per_link=1"):
        play(sim, {1: [batch(sim.forward, BYTE, (0, 0)), batch(sim.direct, Format({"y": Field(1)}), (0, 0))]})


def test_nothing_arrives_but_by_the_product(monkeypatch):
    sim, empty = line(), product.LinkMatrix(np.zeros(5, np.int64), NOBODY, NOBODY, 4)
    monkeypatch.setattr(Channel, "matrix", lambda *args: empty)
    assert play(sim, {1: [batch(sim.forward, BYTE, (1, 5))]}) == []
    assert single_source(sim, "compiled", None, sim.forward, 1).distance.tolist() == [
        sim.net.infinity,
        0,
        *[sim.net.infinity] * 2,
    ]
    assert sim.costs().phases[0].messages == 2


def test_silent_rounds_count_and_take_no_time():
    sim = line()
    play(sim, {10**12: [batch(sim.forward, BYTE, (0, 1))]})
    assert list(sim.costs().transcript) == [(10**12, 0, 1, 8, (1,))]
    assert sim.costs().phases[0].rounds == 10**12


@pytest.mark.parametrize("value", [256, -1])
def test_value_too_wide_for_its_field(value):
    sim = line()
    with pytest.raises(
        BandwidthExceeded, match=f"phase 'script', round 2: node 'a' sends x={value} on link 'a' -> 'b'"
    ):
        play(sim, {2: [batch(sim.forward, BYTE, (0, value))]})


def test_oversized_message():
    sim = line()
    with pytest.raises(BandwidthExceeded, match="round 1.* 21 bits on link 'd' -> 'c'.*bandwidth=21"):
        play(sim, {1: [batch(sim.forward, Format({"x": Field(21)}), (3, 0))]})


def test_messages_that_overfill_a_link_together():
    sim, wide = line(), Format({"x": Field(13)})
    to_all, to_one = batch(sim.forward, BYTE, (1, 0)), sim.unicast(wide, np.array([1]), np.array([2]), np.array([[0]]))
    play(sim, {1: [to_all], 2: [to_one, batch(sim.forward, BYTE, (2, 0))]})
    with pytest.raises(BandwidthExceeded, match="round 3.* 21 bits on link 'b' -> 'c'"):
        play(sim, {1: [to_all, to_one]})


def test_virtual_nodes_share_the_links_of_their_hosts():
    sim = line(bandwidth=17)
    host, role = np.array([0, 1, 2, 3, 0, 1]), np.array([0, 0, 0, 0, 1, 1])
    channel = Channel.virtual(sim.net, host, role, 2, np.array([0, 4, 4]), np.array([1, 5, 0]), np.zeros(3, np.int64))
    (inbox,) = play(sim, {1: [batch(channel, BYTE, (4, 7))]})
    assert inbox.receiver.tolist() == [0, 5]
    assert list(sim.costs().transcript) == [(1, 0, 1, 9, (7, 1))]
    with pytest.raises(BandwidthExceeded, match="18 bits on link 'a' -> 'b'"):
        play(sim, {1: [batch(channel, BYTE, (0, 7), (4, 7))]})
    with pytest.raises(ModelViolation, match="'a' sends to 'c', which is not its neighbour"):
        Channel.virtual(sim.net, host, role, 2, np.array([4]), np.array([2]), np.zeros(1, np.int64))


def test_send_over_a_non_link():
    with pytest.raises(ModelViolation, match="'a' sends to 'd', which is not its neighbour"):
        line().unicast(BYTE, np.array([0]), np.array([3]), np.array([[0]]))


def test_send_over_a_failed_link():
    sim = line()
    sim.take_down(1, 2)
    with pytest.raises(ModelViolation, match="link 'c' -> 'b', which is down"):
        play(sim, {1: [batch(sim.forward, BYTE, (2, 0))]})


def test_phase_that_outlasts_its_bound():
    sim = line()
    with pytest.raises(ModelViolation, match="ended in its round 2, but node 'a' sends in its round 3"):
        play(sim, {3: [batch(sim.forward, BYTE, (0, 0))]}, Scheduled(np.full(4, 2)))


def test_nodes_that_disagree_on_the_end():
    with pytest.raises(ModelViolation, match="node 'd' disagrees"):
        play(line(), {}, Scheduled(np.array([2, 2, 2, 3])))


def test_coins_are_private_and_uniform():
    sim, nodes = line(), np.arange(20_000)
    coins = sim.coins("a", nodes)
    assert coins[7] == sim.coins("a", nodes[7:8])[0] != sim.coins("b", nodes[7:8])[0]
    assert abs(np.histogram(coins, 10, (0, 1))[0] - 2000).max() < 200
    assert abs(np.corrcoef(coins[1:], coins[:-1])[0, 1]) < 0.03


def test_memory_is_returned_with_its_array():
    memory = Memory(1000)
    array = memory.array(100, "one")
    with pytest.raises(MemoryLimitExceeded, match="1600 bytes.*for two.*max_memory=1000"):
        memory.array(100, "two")
    del array
    assert len(memory.array(100, "two")) == 100
