"""A pass over the whole public tree: reaches down through the rounds, and values back up."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, zip_longest

import numba
import numpy as np

from cfrlib.core.checks import not_negative
from cfrlib.engine.arrays import aligned_zeros
from cfrlib.holdem import kernels
from cfrlib.holdem.boards import Classes
from cfrlib.holdem.kernels import DESCEND, ONE, Borders, Factors, Scratch, Stores
from cfrlib.holdem.pairs import SPAN, rows_for
from cfrlib.holdem.tree import Nodes, PublicTree, Tables

ENTRIES_A_THREAD = 200_000  # with fewer, starting a thread costs more than it saves
NONE = np.zeros((0, 0), np.float32)
KEEP = ONE, ONE, ONE


def cores() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


class Walker:
    """The working memory of a pass. Boards never write to the same place, so threads share them."""

    def __init__(self, tree: PublicTree) -> None:
        self.tree = tree
        sizes = [tree.prior.shape[1]]
        for block in (blocks[0] for blocks in tree.rounds):  # only the last round has several
            sizes.append(math.prod(tree.shapes[block][1:]) * tree.nodes[block].exits)
        # Entry r of these two lies between round r - 1 and round r.
        self.reach = [tree.prior, *(np.zeros((2, size), np.float32) for size in sizes[1:])]
        self.value = [np.zeros(size, np.float32) for size in sizes]
        self.borders = [
            Borders(self.reach[r], self.reach[r + 1], self.value[r + 1], np.zeros(size, np.float32))
            for r, blocks in enumerate(tree.rounds)
            for size in (math.prod(tree.shapes[block][1:]) for block in blocks)
        ]
        self.shares = [self._shares(block) for block in range(len(tree.nodes))]

    def _shares(self, block: int) -> list[tuple[Scratch, int, int]]:
        """For each thread, its scratch and its boards."""
        first, shape = self.tree.classes[block].first, self.tree.shapes[block]
        boards, (actions, _, lines) = len(first) - 1, shape
        threads = max(1, min(cores(), boards, math.prod(shape) // ENTRIES_A_THREAD))
        most, cuts = int(np.diff(first).max()), np.arange(threads + 1) * boards // threads

        nodes, cards = self.tree.nodes[block], self.tree.classes[block].cards
        together = cards.shape[1] == 2

        def scratch() -> Scratch:
            size = most * lines + SPAN
            mix, reach, value = (aligned_zeros(actions + 3, size, np.float32) for _ in range(3))
            sums = aligned_zeros(1, lines, np.float32)[0]
            return Scratch(mix, reach, value, sums, rows_for(nodes, most * together, reach, value))

        return [(scratch(), low, high) for low, high in pairwise(cuts.tolist())]

    def walk(
        self, player: int, task: int, weights: Tables, values: Tables = (), locked: Tables = ()
    ) -> float:
        """Returns what the player wins. If given, `values` takes that of each of their actions."""
        self.run(player, task, self.stores(weights, values, locked))
        return math.fsum((self.value[0] * self.tree.prior[player - 1]).data)

    @staticmethod
    def stores(weights: Tables, regret: Tables = (), total: Tables = ()) -> list[Stores]:
        """Views of the tables, block by block, as the kernels take them."""
        flat = (
            [table.reshape(len(table), math.prod(table.shape[1:])) for table in tables]
            for tables in (weights, regret, total)
        )
        return [Stores(*tables) for tables in zip_longest(*flat, fillvalue=NONE)]

    def one_board(self, player: int, stores: list[Stores], block: int, board: int) -> None:
        """After a walk, fill in the player's action values on one board."""
        common = *self._arguments(block, stores), self.shares[block][0][0]
        kernels.sweep(*common, player, kernels.EVALUATE, KEEP, board, board + 1)

    def run(self, player: int, task: int, stores: list[Stores], factors: Factors = KEEP) -> None:
        tree = self.tree
        for block in range(tree.rounds[-1].start):
            self._sweep(block, stores, player, DESCEND, factors)
        for r, blocks in reversed(list(enumerate(tree.rounds))):
            self.value[r].fill(0)
            for block in blocks:
                self._sweep(block, stores, player, task, factors)
                found = self.borders[block].value_out
                kernels.gather(tree.nodes[block], tree.classes[block], found, self.value[r])

    def _arguments(self, b: int, stores: list[Stores]) -> tuple[Nodes, Classes, Stores, Borders]:
        return self.tree.nodes[b], self.tree.classes[b], stores[b], self.borders[b]

    def _sweep(
        self, b: int, stores: list[Stores], player: int, task: int, factors: Factors
    ) -> None:
        common = self._arguments(b, stores)
        mine, *others = [(*common, s, player, task, factors, x, y) for s, x, y in self.shares[b]]
        if not others:
            return kernels.sweep(*mine)
        with ThreadPoolExecutor(len(others)) as pool:
            helping = [pool.submit(kernels.sweep, *job) for job in others]
            kernels.sweep(*mine)
            for job in helping:
                job.result()

    def exploitability(self, weights: Tables, locked: Tables = ()) -> float:
        gains = sum(self.walk(player, kernels.RESPOND, weights, (), locked) for player in (1, 2))
        largest = max(float(nodes.stake.max()) for nodes in self.tree.nodes)
        return not_negative(gains / 2, 1e-5 * largest)  # the kernels work in single precision
