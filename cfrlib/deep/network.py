"""A network's weights, and the loop that trains them. `layouts.py` has the layers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from math import prod
from typing import Any, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
import optax

from cfrlib.engine.arrays import Floats, Ints

Weights: TypeAlias = dict[str, Any]
Shapes: TypeAlias = dict[str, tuple[int, ...]]
Layout: TypeAlias = tuple[tuple[str, tuple[int, ...]], ...]  # the same, in the order of a vector
# From weights, a game's fixed tables and a batch's inputs: the outputs, and which are legal
Forward: TypeAlias = Callable[[Weights, Any, Any], tuple[Any, Any]]
CHUNK = 25  # steps in one compiled call, so that another number of steps needs no compiling
ADAM = optax.chain(optax.clip_by_global_norm(1.0), optax.scale_by_adam())


class Examples(NamedTuple):
    rows: Ints
    targets: Floats  # by example and action
    importance: Floats  # by example, or by example and action


def _named(vector: Any, shapes: Layout, split: Any = np.split) -> Weights:
    parts = split(vector, list(accumulate(prod(shape) for _, shape in shapes[:-1])))
    return {name: part.reshape(shape) for (name, shape), part in zip(shapes, parts, strict=True)}


@partial(jax.jit, static_argnames=("shapes", "forward", "policy"))
def _descend(
    state: Any, tables: Any, batches: Any, shapes: Layout, forward: Forward, policy: bool
) -> Any:
    """Adam works on one vector of all the weights, which compiles and runs sooner than many."""

    def loss(vector: Any, inputs: Any, importance: Any, weighted: Any) -> Any:
        found, allowed = forward(_named(vector, shapes, jnp.split), tables, inputs)
        if policy:  # cross-entropy
            return -(weighted * jax.nn.log_softmax(jnp.where(allowed, found, -1e9))).sum()
        # The weighted squared error, less a constant.
        return (allowed * found * (importance * found - 2 * weighted)).sum()

    def step(state: Any, batch: Any) -> tuple[Any, None]:
        (vector, moments), (rate, *examples) = state, batch
        direction, moments = ADAM.update(jax.grad(loss)(vector, *examples), moments)
        return (vector - rate * direction, moments), None

    return jax.lax.scan(step, state, batches)[0]


class Network(ABC):
    """Predicts a number for each action or, as a `policy`, a probability."""

    def __init__(
        self, embeddings: Shapes, layers: Shapes, forward: Forward, tables: Any, policy: bool
    ) -> None:
        shapes, self.forward, self.tables, self.policy = dict(embeddings), forward, tables, policy
        for name, shape in layers.items():
            shapes |= {name: shape, f"{name} bias": shape[1:]}
        self.shapes = tuple(shapes.items())
        self.vector = np.zeros(sum(map(prod, shapes.values())), np.float32)  # all the weights

    @abstractmethod
    def predict(self, rows: Ints, vector: Any) -> Floats:
        """With these weights. An action that is not legal gets 0."""

    def inputs(self, rows: Ints) -> Any:
        return rows

    def weights(self, vector: Any) -> Weights:
        return _named(vector, self.shapes)

    def reset(self, rng: np.random.Generator) -> None:
        """Random weights, under a head of zeros: it predicts 0, or uniform play."""
        for name, part in self.weights(self.vector).items():
            spread = 0.5 if name.endswith("embedding") else np.sqrt(2 / len(part))
            part[:] = 0 if name == "head" or part.ndim == 1 else rng.normal(0, spread, part.shape)

    def train(
        self, examples: Examples, steps: int, batch: int, rate: float, rng: np.random.Generator
    ) -> None:
        """Adam on batches drawn from the examples, at a rate that falls to 0 along a cosine."""
        if not len(examples.rows):
            return
        state = self.vector, ADAM.init(self.vector)
        importance = examples.importance.reshape(len(examples.rows), -1)
        shares = importance / (importance.mean() * min(batch, len(importance)))
        batches = self.batches(examples._replace(importance=shares), batch, rng)
        for start in range(0, steps, CHUNK):
            done = np.minimum(np.arange(start, start + CHUNK) / steps, 1)
            chunk = (rate * (1 + np.cos(np.pi * done)) / 2).astype(np.float32), *next(batches)
            np.asarray(state[0])  # waits, or a long training's batches would pile up
            state = _descend(state, self.tables, chunk, self.shapes, self.forward, self.policy)
        self.vector[:] = state[0]

    def batches(self, examples: Examples, batch: int, rng: np.random.Generator) -> Iterator[Any]:
        """Chunks of batches: their inputs, importances, and importances times targets."""
        scale = min(1, len(examples.rows) / batch)
        while True:
            drawn = rng.integers(len(examples.rows), size=(CHUNK, batch))
            rows, targets = examples.rows[drawn], examples.targets[drawn]
            importance = scale * examples.importance[drawn]
            yield self.inputs(rows), np.float32(importance), np.float32(importance * targets)
