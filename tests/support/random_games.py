"""Small random games with perfect recall, unequal chance, hidden moves and uneven depth."""

from fractions import Fraction
from functools import lru_cache
from random import Random

from hypothesis import strategies

from cfrlib.games import CHANCE, Game, infosets
from cfrlib.textbook import normalize

remembered = lru_cache(maxsize=20_000)  # seeding the dice takes longer than all else in a walk


class RandomGame(Game):
    """Opens by dealing each player a signal. A move that starts with "?" is hidden."""

    def __init__(self, seed, total=0):
        self.seed, self.total = seed, total

    def __repr__(self):
        return f"RandomGame({self.seed}, total={self.total})"

    def dice(self, *about):
        return Random(repr((self.seed, about)))

    def public(self, history):
        return tuple("?" if action[0] == "?" else action for action in history[1:])

    @remembered
    def is_terminal(self, history):
        stops = self.dice("end", self.public(history)).random() < 0.3
        return len(history) > 4 or (len(history) > 2 and stops)

    @remembered
    def payoff(self, history, player):
        won = self.dice("payoff", history).uniform(-3, 3)
        return won if player == 1 else self.total - won

    @remembered
    def player(self, history):
        if not history:
            return CHANCE
        return self.dice("mover", self.public(history)).choice([CHANCE, 1, 1, 2, 2])

    @remembered
    def actions(self, history):
        dice = self.dice("actions", self.public(history))
        hidden = "?" if dice.random() < 0.3 else ""
        return [hidden + name for name in "abc"[: dice.choice([1, 2, 2, 3])]]

    @remembered
    def chance(self, history):
        outcomes = ["x", "y"] if history else ["00", "01", "10", "11"]
        dice = self.dice("chance", history)
        return normalize({outcome: Fraction(dice.randint(1, 9)) for outcome in outcomes})

    @remembered
    def infoset(self, history):
        me = self.player(history)
        seen = [
            action if action[0] != "?" or self.player(history[:n]) == me else "?"
            for n, action in enumerate(history[1:], 1)
        ]
        return f"{me}:{history[0][me - 1]} {' '.join(seen)}"


def random_strategy(game, seed):
    rng = Random(seed)
    return {
        name: normalize({a: rng.choice([0, rng.random()]) for a in game.actions(members[0])})
        for name, members in infosets(game).items()
    }


seeds = strategies.integers(0, 10**6)
random_games = strategies.builds(RandomGame, seeds, strategies.sampled_from([0, 0, 5]))
