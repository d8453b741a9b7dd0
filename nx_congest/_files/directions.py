"""Settle which links are one-way: by the file's format, by its columns, and by what the caller asks."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from typing import Any

from .file import counted, listed, shown
from .listing import BACKWARD, BOTH, FORWARD, Attributes, Listing, Ways

_MEASURES = ("weight", "capacity")


def settle_direction(listing: Listing, directed: bool | None) -> bool:
    """Make each entry of the listing one edge of the graph, and say whether that is directed."""
    if listing.ways and not _are_all_plain(listing, listing.ways):
        _follow_columns(listing, listing.ways, directed is not False)
        return directed is not False
    if listing.ways:
        listing.kind = "edge"
    are_arcs = listing.kind == "arc" or (listing.kind == "row" and bool(directed))
    if not are_arcs and not listing.is_multigraph and _all_have_a_reverse(listing):
        if (listing.kind == "row" or listing.is_in_doubt) and directed is None:
            raise listing.file.error(
                listing.lines[0],
                f"every row has its reverse, as {shown(listing.tails[0])} to {shown(listing.heads[0])} has; pass "
                "directed=True to keep each direction, or directed=False to make one link of each such pair",
            )
        are_arcs = listing.kind != "edge" or directed is not None
    if directed is None:
        directed = listing.kind == "arc"
    entries = range(len(listing.lines))
    if are_arcs and not directed:
        _join_opposite_arcs(listing, entries)
    elif directed and not are_arcs:
        _add_ways_back(listing, {at: listing.data[at] for at in entries})
    return directed


def _are_all_plain(listing: Listing, ways: Ways) -> bool:
    """Say whether each entry is a two-way link by itself, and alike both ways."""
    entries = range(len(listing.lines))
    return (
        listing.kind != "arc"
        and ways.open.count(BOTH) == len(entries)
        and (not ways.back or all(_way_back(listing, ways, at) == listing.data[at] for at in entries))
        and not (ways.may_list_both and listing.kind == "row" and opposites(listing, entries))
    )


def _way_back(listing: Listing, ways: Ways, at: int) -> Attributes:
    return listing.data[at] | {role: values[at] for role, values in ways.back.items() if values[at] is not None}


def _follow_columns(listing: Listing, ways: Ways, directed: bool) -> None:
    """Make arcs of the entries as their ways say. Unless ``directed``, make edges, and warn of what is overruled."""
    backs = {}
    for at, way in enumerate(ways.open):
        if way == BACKWARD:
            listing.tails[at], listing.heads[at] = listing.heads[at], listing.tails[at]
            listing.data[at] = _way_back(listing, ways, at)
        elif way == BOTH:
            backs[at] = _way_back(listing, ways, at)
    if ways.may_list_both:
        for later, earlier in opposites(listing, backs).items():
            listing.twins[later] = earlier
            del backs[later], backs[earlier]
    else:
        _warn_of_mirrored_marks(listing, ways, backs)
    if closed := [at for at, way in enumerate(ways.open) if not way]:
        message = f"left out {counted(len(closed), 'link')} that {listed(ways.columns)} closes both ways"
        listing.file.warn(listing.lines[closed[0]], message)
        place = {old: new for new, old in enumerate(at for at, way in enumerate(ways.open) if way)}
        backs = {place[at]: data for at, data in backs.items()}
        listing.twins = {place[later]: place[earlier] for later, earlier in listing.twins.items()}
        listing.keep(list(map(bool, ways.open)))
        if not listing.lines:
            raise listing.file.error(None, "the file has no links that can be used")
    if directed:
        _add_ways_back(listing, backs)
        return
    overruled = f"directed=False overrules {listed(ways.columns)}: "
    if uneven := [at for at, back in backs.items() if back != listing.data[at]]:
        message = f"on {counted(len(uneven), 'link')}, such as this one, the way back is taken to be like the way there"
        listing.file.warn(listing.lines[uneven[0]], overruled + message)
    _join_opposite_arcs(listing, [at for at in range(len(listing.lines)) if at not in backs], overruled)


def _warn_of_mirrored_marks(listing: Listing, ways: Ways, two_way: Collection[int]) -> None:
    """Timetables use 0 and 1 for outbound and inbound. Then most one-way rows run against a two-way one."""
    against = {(listing.heads[at], listing.tails[at]) for at in two_way}
    one_way = [at for at, way in enumerate(ways.open) if way == FORWARD]
    mirrored = [at for at in one_way if (listing.tails[at], listing.heads[at]) in against]
    if not ways.back and 2 * len(mirrored) > max(len(one_way), len(two_way), 2):
        message = f"by {listed(ways.columns)}, most one-way links run beside a two-way one"
        advice = f"if each row is one direction, pass directed=True and ignore={ways.columns[:1]}"
        listing.file.warn(listing.lines[mirrored[0]], f"{message}; {advice}")


def _all_have_a_reverse(listing: Listing) -> bool:
    tails, heads = listing.tails, listing.heads
    if (heads[0], tails[0]) not in zip(tails, heads, strict=True) or tails == heads:  # Saves most tables the set.
        return False
    return set(zip(tails, heads, strict=True)).issuperset(zip(heads, tails, strict=True))


def opposites(listing: Listing, entries: Iterable[int]) -> dict[int, int]:
    """Pair these arcs with opposite ones, the most alike first. Return the earlier arc of each pair by the later."""
    likenesses: list[Callable[[Attributes], Any]] = [
        lambda data: data.get("file_key", object()),
        repr,
        lambda data: (data.get("weight"), data.get("capacity")),
        lambda data: data.get("weight"),
        lambda data: None,
    ]
    single = [at for at in entries if listing.tails[at] != listing.heads[at]]
    pairs = {at: listing.twins[at] for at in single if at in listing.twins}
    single = sorted(set(single).difference(pairs, pairs.values()))
    for likeness in likenesses if "file_key" in listing.data[0] else likenesses[1:]:
        waiting: dict[Any, deque[int]] = defaultdict(deque)
        for at in single:
            tail, head, like = listing.tails[at], listing.heads[at], likeness(listing.data[at])
            like = repr(like) if isinstance(like, list | dict) else like
            if earlier := waiting.get((head, tail, like)):
                pairs[at] = earlier.popleft()
            else:
                waiting[tail, head, like].append(at)
        single = sorted(at for arcs in waiting.values() for at in arcs)
    return pairs


def _join_opposite_arcs(listing: Listing, arcs: range | list[int], reason: str = "") -> None:
    """Make one edge of each two opposite arcs, which must agree unless other entries are two-way links."""
    pairs = opposites(listing, arcs)
    are_all_arcs = len(arcs) == len(listing.lines) and not listing.twins
    for later, earlier in sorted(pairs.items()):
        for name in _MEASURES:
            back, there = listing.data[later].get(name), listing.data[earlier].get(name)
            if back == there:
                continue
            fault = (
                f"the {name} from {shown(listing.tails[later])} to {shown(listing.heads[later])} is {back}, but "
                f"line {listing.lines[earlier]} has {there} for the way back; pass directed=True to keep both"
            )
            if are_all_arcs or later in listing.twins:
                raise listing.file.error(listing.lines[later], fault)
            pairs.pop(later, None)  # Two one-way roads, which stay two.
    paired = {*pairs, *pairs.values()}
    if one_way := [at for at in arcs if at not in paired and listing.tails[at] != listing.heads[at]]:
        message = f"{counted(len(one_way), 'link')} with no opposite, such as this one, can now be used both ways"
        listing.file.warn(listing.lines[one_way[0]], reason + message)
    listing.keep([at not in pairs for at in range(len(listing.lines))])


def _add_ways_back(listing: Listing, backs: dict[int, Attributes]) -> None:
    for at, data in backs.items():
        if listing.tails[at] != listing.heads[at]:
            listing.twins[len(listing.lines)] = at
            listing.add_link(listing.lines[at], listing.heads[at], listing.tails[at], dict(data))


def warn_of_reversed_entries(listing: Listing) -> None:
    """Warn of undirected links that seem to be listed by direction. A sample of them tells."""
    if listing.is_multigraph:
        return
    tails, heads = listing.tails, listing.heads
    sample = range(0, len(tails), 1 + len(tails) // 1000)
    present = {(heads[at], tails[at]) for at in sample}.intersection(zip(tails, heads, strict=True))
    mirrored = [at for at in sample if tails[at] != heads[at] and (heads[at], tails[at]) in present]
    is_one_pair = listing.kind != "row" and len(mirrored) == 2 < len(sample)  # The file calls its links undirected.
    if 2 * len(mirrored) > len(sample) and not is_one_pair:
        message = "most rows have their reverse, and each such pair is read as two parallel links"
        listing.file.warn(listing.lines[mirrored[0]], f"{message}; pass directed=True if each row is one direction")
