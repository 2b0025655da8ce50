"""Find the path that one turn of a function's hot loop takes through its branches."""

import re
import sys
from collections.abc import Callable
from functools import cache

# Each instruction's address and text.
Listing = list[tuple[int, str]]
# The instructions, by index, that can follow each.
Graph = dict[int, list[int]]


def is_branch(text: str) -> bool:
    return re.match(r"(j\w+|b|b\.\w+|[ct]bn?z) ", text) is not None


def flow(listing: Listing) -> Graph:
    """A call ends a path: a loop may only call to panic, so one that has a real call is not found."""
    index_of = {address: index for index, (address, _) in enumerate(listing)}
    graph: Graph = {}
    for index, (_, text) in enumerate(listing):
        falls_through = not re.match(r"(jmp|b|br|ret|call|bl|blr|ud2|brk|int3)( |$)", text) and index + 1 < len(listing)
        target = re.search(r" (0x[0-9a-f]+)$", text) if is_branch(text) else None
        jumps = [index_of[int(target[1], 16)]] if target and int(target[1], 16) in index_of else []
        graph[index] = [index + 1] * falls_through + jumps
    return graph


def reachable(graph: Graph, start: int) -> set[int]:
    """It holds `start` only if a cycle leads back to it."""
    found: set[int] = set()
    pending = list(graph[start])
    while pending:
        node = pending.pop()
        if node not in found:
            found.add(node)
            pending += graph[node]
    return found


def loops(graph: Graph) -> dict[int, set[int]]:
    """The outermost loops, each under the instruction at which it is entered."""
    backwards: Graph = {node: [] for node in graph}
    for node, successors in graph.items():
        for successor in successors:
            backwards[successor].append(node)
    found: dict[int, set[int]] = {}
    for node in sorted(graph):
        if len(backwards[node]) > 1 and not any(node in loop for loop in found.values()):
            loop = reachable(graph, node) & reachable(backwards, node)
            if loop and not loop.issuperset(backwards[node]):
                found[node] = loop
    return found


def heaviest_turn(graph: Graph, head: int, loop: set[int], weight: Callable[[int], int], trips: int) -> list[int]:
    """The heaviest way round a loop. It goes `trips` times round each inner loop, or avoids them all for 0."""
    inside = {node: [after for after in graph[node] if after in loop and after != head] for node in loop}
    inner = loops(inside)

    @cache
    def onwards(node: int) -> tuple[int, ...] | None:
        if node in inner:
            if not trips:
                return None
            here = heaviest_turn(inside, node, inner[node], weight, 0) * trips
            following = {after for member in inner[node] for after in graph[member]} & loop - inner[node]
        elif any(node in members for members in inner.values()):
            return None
        else:
            here, following = [node], set(graph[node]) & loop
        rests = [() if after == head else onwards(after) for after in sorted(following)]
        best = max((rest for rest in rests if rest is not None), key=lambda rest: sum(map(weight, rest)), default=None)
        return None if best is None else (*here, *best)

    return list(onwards(head) or ())


def hot_turn(listing: Listing, trips: int) -> Listing:
    """One turn of the heaviest loop, along the branches that do the most table look-ups, and then the most work."""

    def weight(index: int) -> int:
        return 100 if re.match(r"vpshufb|vperm[bd]|tbl", listing[index][1]) else 1

    # The search goes a few calls deeper with each instruction.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 4 * len(listing)))
    graph = flow(listing)
    turns = [heaviest_turn(graph, head, loop, weight, trips) for head, loop in loops(graph).items()]
    return [listing[index] for index in max(turns, key=lambda turn: sum(map(weight, turn)), default=[])]
