"""The layers of the two networks: a shallow one for listed games, and the Deep CFR paper's."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from cfrlib.deep.betting import BettingTree
from cfrlib.deep.features import Features
from cfrlib.deep.network import CHUNK, Examples, Network, Shapes, Weights
from cfrlib.engine.arrays import Floats, Ints

FEW_TOKENS = 100  # up to here, a product with ones and zeros trains faster than a look-up
ASKED = 1024  # rows in one compiled call, whose shapes are then always the same


def _linear(weights: Weights, name: str, x: Any) -> Any:
    return x @ weights[name] + weights[f"{name} bias"]


def _head(weights: Weights, x: Any) -> Any:
    x = (x - x.mean(axis=-1, keepdims=True)) * jax.lax.rsqrt(x.var(axis=-1, keepdims=True) + 1e-5)
    return _linear(weights, "head", x)


def _shallow(weights: Weights, tables: Any, rows: Any) -> tuple[Any, Any]:
    def layer(name: str, x: Any) -> Any:
        return jax.nn.relu(_linear(weights, name, x))

    tokens, bets, legal = tables if rows is None else (table[rows] for table in tables)
    if (count := len(table := weights["embedding"])) <= FEW_TOKENS:
        embedded = jax.nn.one_hot(tokens - 1, count - 1).sum(axis=2) @ table[1:]
    else:
        embedded = (table[tokens] * (tokens > 0)[..., None]).sum(axis=2)
    cards = layer("cards", embedded.reshape(len(embedded), -1))
    x = layer("joined", jnp.concatenate([cards, layer("bets", bets)], axis=1))
    return _head(weights, x + layer("deeper", x)), legal


_every_output = jax.jit(_shallow)


class ListedNetwork(Network):
    def __init__(
        self, features: Features, legal: NDArray[np.bool_], width: int, policy: bool = False
    ) -> None:
        self.legal, narrow = legal, max(1, width // 2)
        layers: Shapes = {
            "cards": (features.tokens.shape[1] * narrow, width),
            "bets": (features.bets.shape[1], narrow),
            "joined": (width + narrow, width),
            "deeper": (width, width),
            "head": (width, legal.shape[1]),
        }
        embedding: Shapes = {"embedding": (features.tokens.max(initial=0) + 1, narrow)}
        super().__init__(embedding, layers, _shallow, (*features, legal), policy)

    def predict(self, rows: Ints, vector: Any) -> Floats:
        found = np.asarray(_every_output(self.weights(vector), self.tables, None)[0], float)
        found = np.where(self.legal, found, -np.inf)
        if not self.policy:
            return np.where(self.legal, found, 0)[rows]
        odds = np.exp(found - found.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))[rows]

    def batches(self, examples: Examples, batch: int, rng: np.random.Generator) -> Iterator[Any]:
        """In a small game, the examples are dealt into batches that are used in turn.

        A batch then repeats its rows many times, and adding up the repeats gives the same gradient.
        """
        if (count := len(self.legal)) > batch:
            yield from super().batches(examples, batch, rng)
        batches = max(1, len(examples.rows) // batch)
        places = examples.rows + count * rng.integers(batches, size=len(examples.rows))
        sums = [
            np.stack([np.bincount(places, column, batches * count) for column in term.T], axis=1)
            .reshape(batches, count, -1)
            .astype(np.float32)
            for term in (examples.importance, examples.importance * examples.targets)
        ]
        for start in itertools.count(0, CHUNK):
            yield None, *(part[np.arange(start, start + CHUNK) % batches] for part in sums)


def _seven_layers(weights: Weights, tables: Any, inputs: Any) -> tuple[Any, Any]:
    """Three layers for the cards and two for the bets, then three for both, and the head.

    Cards and states broadcast, so a hand goes through its layers once for any number of states.
    """

    def layer(name: str, x: Any) -> Any:
        found = _linear(weights, name, x)
        return jax.nn.relu(found + x if name[-1] != "1" and found.shape == x.shape else found)

    def embedded(group: int, cards: Any) -> Any:
        rank, suit, card = (weights[f"{part} embedding"][group] for part in PARTS)
        each = card + (rank[:, None] + suit).reshape(card.shape)
        return sum(jax.nn.one_hot(place, len(card)) for place in cards) @ each

    (bets, legal), (groups, states) = tables, inputs
    x = jnp.concatenate([embedded(*group) for group in enumerate(groups)], axis=-1)
    x = layer("cards 3", layer("cards 2", layer("cards 1", x)))
    y = layer("bets 2", layer("bets 1", bets[states]))
    for_cards, for_bets = jnp.split(weights["joined 1"], 2)
    x = jax.nn.relu(x @ for_cards + (y @ for_bets + weights["joined 1 bias"]))
    return _head(weights, layer("joined 3", layer("joined 2", x))), legal[states]


PARTS = ("rank", "suit", "card")


@partial(jax.jit, static_argnames="policy")
def _answers(weights: Weights, tables: Any, inputs: Any, policy: bool) -> Any:
    """With the actions first: numpy is slow along a short last axis."""
    found, legal = (jnp.moveaxis(x, -1, 0) for x in _seven_layers(weights, tables, inputs))
    return jax.nn.softmax(jnp.where(legal, found, -1e9), axis=0) if policy else found * legal


class CardNetwork(Network):
    """The network of Brown, Lerer, Gross and Sandholm. Theirs has a width of 64."""

    def __init__(self, tree: BettingTree, width: int, policy: bool) -> None:
        self.tree, game, wide = tree, tree.game, 3 * width
        counts = len(game.ranks), len(game.suits), len(game.deck)
        embeddings: Shapes = {
            f"{part} embedding": (len(tree.groups), count, width)
            for part, count in zip(PARTS, counts, strict=True)
        }
        layers: Shapes = {
            "cards 1": (len(tree.groups) * width, wide),
            "cards 2": (wide, wide),
            "cards 3": (wide, width),
            "bets 1": (tree.bets.shape[1], width),
            "bets 2": (width, width),
            "joined 1": (2 * width, width),
            "joined 2": (width, width),
            "joined 3": (width, width),
            "head": (width, tree.legal.shape[1]),
        }
        tables = jnp.asarray(tree.bets), jnp.asarray(tree.legal)
        super().__init__(embeddings, layers, _seven_layers, tables, policy)

    def inputs(self, rows: Ints) -> Any:
        return self.tree.cards_of(rows), self.tree.state_of(rows).astype(np.int32)

    def predict(self, rows: Ints, vector: Any) -> Floats:
        """`rows` is a list, or a grid by hand and state."""
        weights, grid = jax.device_put(self.weights(vector)), rows.ndim == 2
        asked, places = (rows, slice(len(rows))) if grid else np.unique(rows, return_inverse=True)
        found = []
        for start in range(0, len(asked), ASKED):
            some = asked.take(range(start, start + ASKED), axis=0, mode="clip")
            inputs = (self.inputs(some[:, :1])[0], self.inputs(some[:1])[1]) if grid else None
            found.append(_answers(weights, self.tables, inputs or self.inputs(some), self.policy))
        return np.moveaxis(np.concatenate(found, axis=1)[:, places], 0, -1)
