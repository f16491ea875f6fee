"""No-limit betting trees for the river."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from l2r.errors import InputError, require_positive

MAX_NODES = 10_000
MAX_STACK_TO_POT = 1e6  # beyond it float32 loses the pot beside the stack
DEFAULT_SIZES = "100%,allin"


class Kind(IntEnum):
    DECISION = 0
    FOLD = 1
    SHOWDOWN = 2


@dataclass
class Node:
    kind: Kind
    player: int  # who acts here or, at a fold, who folded
    paid: tuple[float, float]  # what each player has put in on the river
    parent: int = -1
    action: str = ""  # the one that leads here
    children: range = range(0)


@dataclass(frozen=True)
class BettingTree:
    pot: float
    stack: float
    nodes: list[Node]  # breadth first, so siblings are neighbours: from fold or check up to the largest bet

    def actions(self, index: int) -> list[str]:
        return [self.nodes[child].action for child in self.nodes[index].children]

    def line(self, index: int) -> str:
        """The betting so far, such as "check/bet200"."""
        actions = []
        while index > 0:
            actions.append(self.nodes[index].action)
            index = self.nodes[index].parent
        return "/".join(reversed(actions))

    def decisions(self, player: int) -> list[int]:
        return [index for index, node in enumerate(self.nodes) if node.children and node.player == player]

    def stake(self, node: Node) -> float:
        """What the winner of a terminal node gains, net of half the pot."""
        return self.pot / 2 + min(node.paid)


def parse_sizes(name: str, sizes: str) -> list[float]:
    """Shares of the pot, from text such as "50%,100%,allin". All-in is infinity; "none" gives no size."""
    example = 'write sizes as in "50%,100%,allin", or "none"'
    if not isinstance(sizes, str):
        raise InputError(f"{name} must be text; {example}")
    words = re.findall(r"[^\s,;]+", re.sub(r"\s+%", "%", re.sub(r"all[\s_-]in", "allin", sizes.lower())))
    if re.search(r"\d,\d+%", sizes):
        raise InputError(f"{name} {sizes!r} has a number with no % sign, or a decimal comma; {example}")
    shares = []
    for word in [] if words == ["none"] else words:
        if word == "allin":
            shares.append(math.inf)
        elif re.fullmatch(r"[+-]?([0-9]{1,9}\.?[0-9]*|\.[0-9]+)%", word):
            if float(word[:-1]) <= 0:
                raise InputError(f"{name} has the size {word}, which is not positive; {example}")
            shares.append(float(word[:-1]) / 100)
        else:
            raise InputError(f"{name} has the size {word!r}, which is not a percentage of the pot; {example}")
    return sorted(set(shares))


def betting_tree(pot: float, stack: float, bets: str = DEFAULT_SIZES, raises: str = DEFAULT_SIZES) -> BettingTree:
    """A raise of 100% first calls, then adds the pot that results. Sizes past the stack become all-in."""
    pot, stack = require_positive("pot", pot), require_positive("stack", stack)
    if not 1 / MAX_STACK_TO_POT <= stack / pot <= MAX_STACK_TO_POT or not 1e-100 < pot < 1e100:
        raise InputError(f"pot and stack must be within {MAX_STACK_TO_POT:,.0f} times each other; check their units")
    bet_shares, raise_shares = parse_sizes("bets", bets), parse_sizes("raises", raises)
    nodes = [Node(Kind.DECISION, 0, (0.0, 0.0))]
    for index, node in enumerate(nodes):  # the list grows as it is walked
        if node.kind == Kind.DECISION:
            children = _children(index, node, pot, stack, raise_shares if max(node.paid) else bet_shares)
            node.children = range(len(nodes), len(nodes) + len(children))
            nodes += children
        if len(nodes) > MAX_NODES:
            raise InputError(f"the betting tree passes the limit of {MAX_NODES:,} nodes; use fewer or larger sizes")
    return BettingTree(pot, stack, nodes)


def _children(index: int, node: Node, pot: float, stack: float, shares: Sequence[float]) -> list[Node]:
    me, other, high = node.player, 1 - node.player, max(node.paid)
    if high:
        children = [Node(Kind.FOLD, me, node.paid, index, "fold"), Node(Kind.SHOWDOWN, me, (high, high), index, "call")]
    else:
        children = [Node(Kind.SHOWDOWN if me else Kind.DECISION, other, node.paid, index, "check")]
    totals = {}  # by name, so that sizes which differ only by rounding are one action
    for share in shares if high < stack else ():
        total = high + share * (pot + 2 * high)
        if total >= stack * (1 - 1e-9):
            totals["allin"] = stack
        else:
            totals[f"{'raise' if high else 'bet'}{total:.10g}"] = total
    for action, total in totals.items():
        children.append(Node(Kind.DECISION, other, (high, total) if me else (total, high), index, action))
    return children
