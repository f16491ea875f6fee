"""Reading locks. What they do to a solution is in test_postflop_solver.py."""

import pytest
from damage import refusal

import l2r


def locked(locks):
    return l2r.postflop("QsJh2h7c", "TT+,AK", "99+,AQs", 180, 910, "52%", "allin", locks=locks)


def rows(spot):
    (lock,) = spot.locks
    assert (lock.strategy.any(1) == lock.locked).all()
    return {hand: row.tolist() for hand, row in zip(spot.hand_names, lock.strategy, strict=True) if row.any()}


def test_a_lock_holds_only_the_hands_that_it_names_and_the_cards_leave():
    found = rows(locked({"check/check/As/check/bet94": {"AK": {"call": 0.75, "fold": 0.25}}}))
    assert len(found) == 12 and all(hand[0] + hand[2] == "AK" and "As" not in hand for hand in found)
    assert found["AhKs"] == [0.25, 0.75, 0]


def test_the_more_specific_entry_wins_and_then_the_later():
    found = rows(locked({"": {"AsAh": {"bet94": 1}, "AA,KK": {"check": 1}, "KK": {"bet": 1}, "all": {"check": 1}}}))
    assert (found["AsAh"], found["AsAd"], found["KsKh"], found["TsTh"]) == ([0, 1], [1, 0], [0, 1], [1, 0])
    assert "9s9h" not in found  # only the other player holds it


def test_rounded_probabilities_are_scaled():
    found = rows(locked({"bet94": {"99": dict.fromkeys(["fold", "call", "all-in"], 0.33)}}))
    assert found["9s9h"] == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize(
    ("locks", "words"),
    [
        ({"bet50": {"AA": {"call": 1}}}, "choose from check, bet93.6"),
        ({"bet94": {"AA": {"check": 1}}}, "choose from fold, call, allin"),
        ({"": {"99": {"check": 1}}}, "oop acts here, and holds no hand of '99'; choose from AA, AKs, AKo, KK, QQ"),
        ({"": {"AA:0.5": {"check": 1}}}, "either locked or free"),
        ({"": {"AA": {"check": 0.5}}}, "sum to 0.5"),
        ({"": {"AA": {"check": 25, "bet": 75}}}, "from 0 to 1"),
        ({"": {"AA": {"check": float("nan")}}}, "from 0 to 1"),
        ({"": {"AA": {"bet94": 0.5, "bet93.6": 0.5}}}, "given twice"),
        ({"bet94": {"AA": {"call": 1}}, "bet": {"KK": {"call": 1}}}, "the same decision"),
        ({"": {"AA": "check"}}, "a strategy maps actions (check, bet93.6)"),
        ({"": {"check": 1}}, "not a hand"),
        ({"": {7: {"check": 1}}}, "a range is a string"),
        ({"": []}, "a line maps ranges"),
        (["check"], "locks map lines"),
    ],
)
def test_refusals_list_what_exists(locks, words):
    assert words in refusal(locked, locks)
