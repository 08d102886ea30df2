"""Ranks hands in compiled code, for games whose boards are too many to list."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfrlib.engine.arrays import Floats, Ints
from cfrlib.engine.jit import helper, kernel
from cfrlib.games.poker.cards import DECK, RANKS, SUITS, split, strength
from cfrlib.games.poker.rules import Poker
from cfrlib.holdem.hands import Hands

Levels: TypeAlias = NDArray[np.int16]
RUNOUTS = 100  # boards drawn for an estimate of equity, if there are more than this
SLOTS, SCATTER = 1 << 17, 2_654_435_761  # seven cards have 49,205 keys


class Ranker(NamedTuple):
    """For showdowns of one size. A card is its place in the full deck."""

    # A hash table of the hands without a flush. A key has a digit in base 5 for how many of each
    # rank a hand has, and an entry is a key with its level in the low 16 bits.
    plain: Ints
    flushes: Ints  # by the set of ranks in one suit; 0 if they are too few
    powers: Ints


@cache
def ranker(size: int) -> Ranker:
    plain, flushes = {}, np.zeros(1 << len(RANKS), np.int64)
    for ranks in combinations_with_replacement(range(len(RANKS)), size):
        if max(Counter(ranks).values()) <= len(SUITS):
            cards = [RANKS[rank] + SUITS[n % len(SUITS)] for n, rank in enumerate(ranks)]
            plain[sum(5**rank for rank in ranks)] = strength(cards)
    for count in range(min(5, size), size + 1):
        for ranks in combinations(range(len(RANKS)), count):
            flushes[sum(1 << rank for rank in ranks)] = strength([RANKS[r] + "s" for r in ranks])
    table = np.zeros(SLOTS, np.int64)
    for key, found in plain.items():
        slot = key * SCATTER >> 32 & SLOTS - 1
        while table[slot]:
            slot = slot + 1 & SLOTS - 1
        table[slot] = key << 16 | found
    return Ranker(table, flushes, 5 ** np.arange(len(RANKS), dtype=np.int64))


@helper
def describe(tables: Ranker, cards: Ints) -> tuple[int, int]:
    """Two numbers that add up over sets of cards: the key of the ranks, and a bit for each card."""
    key = bits = 0
    for card in cards:
        key += tables.powers[card >> 2]
        bits += 1 << 13 * (card & 3) + (card >> 2)
    return key, bits


@helper
def plain_level(tables: Ranker, key: int) -> int:
    slot = key * SCATTER >> 32 & SLOTS - 1
    while tables.plain[slot] and tables.plain[slot] >> 16 != key:
        slot = slot + 1 & SLOTS - 1
    return int(tables.plain[slot] & 0xFFFF)


@helper
def level(flushes: Ints, plain: int, bits: int) -> int:
    for suit in range(4):
        plain = max(plain, flushes[np.uint64(bits >> 13 * suit & 8191)])
    return plain


@helper
def _longest_suit(cards: Ints) -> int:
    counts = 0  # four bits for each suit
    for card in cards:
        counts += 1 << 4 * (card & 3)
    longest = 0
    for suit in range(1, 4):
        longest = suit if counts >> 4 * suit & 15 > counts >> 4 * longest & 15 else longest
    return longest


@kernel
def rank_all(tables: Ranker, hands: Ints, boards: Ints, levels: Levels) -> None:
    """By board and hand; -1 where they share a card."""
    plain, own = np.empty(13 * 13, np.int64), np.empty((len(hands), 3), np.int64)
    for h in range(len(hands)):
        own[h, 0], own[h, 1] = describe(tables, hands[h])
        own[h, 2] = 13 * (hands[h, 0] >> 2) + (hands[h, -1] >> 2)
    flushes = tables.flushes
    for b in range(len(boards)):
        key, bits = describe(tables, boards[b])
        plain[:] = -1  # by the hand's ranks, as they are met
        shift = 13 * _longest_suit(boards[b])  # no other can make a flush
        for h in range(len(hands)):
            ranks, own_bits = np.uint64(own[h, 2]), own[h, 1]
            if plain[ranks] < 0 and not own_bits & bits:
                plain[ranks] = plain_level(tables, key + own[h, 0])
            flush = flushes[np.uint64((own_bits | bits) >> shift & 8191)]
            levels[b, h] = -1 if own_bits & bits else max(plain[ranks], flush)


@kernel
def rank_each(tables: Ranker, hands: Ints) -> Ints:
    """Each row has all the cards of one hand."""
    levels = np.empty(len(hands), np.int64)
    for h in range(len(hands)):
        key, bits = describe(tables, hands[h])
        levels[h] = level(tables.flushes, plain_level(tables, key), bits)
    return levels


class RankedHands(Hands):
    """`codes` has each card's place in the full deck."""

    def __init__(self, game: Poker) -> None:
        super().__init__(game)
        self.codes = np.array([DECK.index(card) for card in (*game.deck, *game.showing)], np.int64)
        self.ranker = ranker(game.private + len(game.showing) + sum(game.reveals))

    def levels(self, boards: Ints) -> Levels:
        """By full board and hand. Cards that show from the start are added."""
        showing = np.tile(self.codes[len(self.place) :], (len(boards), 1))
        levels = np.empty((len(boards), len(self.names)), np.int16)
        whole = np.hstack([self.codes[boards], showing])
        rank_all(self.ranker, self.codes[self.cards], whole, levels)
        return levels

    def edges(self, hand: str, board: Sequence[str], rng: np.random.Generator) -> Floats:
        """The chance that `hand` beats each other hand at a showdown, less that of losing.

        It is exact near the end, and before that an estimate with no bias.
        """
        shown, coming = self.places(board), sum(self.game.reveals) - len(board)
        left = np.delete(np.arange(len(self.place)), [*shown, *self.cards[self.number[hand]]])
        if comb(len(left), coming) <= RUNOUTS:
            runouts = np.array(list(combinations(left, coming)), np.int64)
        else:
            runouts = left[rng.random((RUNOUTS, len(left))).argsort(axis=1)[:, :coming]]
        levels = self.levels(np.hstack([np.tile(shown, (len(runouts), 1)), runouts]))
        wins = np.sign(levels[:, [self.number[hand]]] - levels) * (levels >= 0)
        mean = wins.sum(axis=0, dtype=np.int16) / len(wins)
        possible = comb(len(left) - self.game.private, coming) / comb(len(left), coming)
        return np.asarray(mean / possible * self.missing(split(hand)))


hands_of = lru_cache(maxsize=8)(RankedHands)
