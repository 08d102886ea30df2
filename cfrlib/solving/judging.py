"""How good is a strategy?"""

from cfrlib.core.checks import player_number
from cfrlib.core.strategy import BestResponse, Strategy
from cfrlib.engine.arrays import SolvedStrategy, compile_game
from cfrlib.games.poker.rules import Poker
from cfrlib.games.protocol import Game, Profile
from cfrlib.solving.engines import judge_for


def expected_value(game: Game, strategy: Profile) -> float:
    """What player 1 wins on average when both players follow `strategy`."""
    return judge_for(game, strategy).value()


def best_response(game: Game, strategy: Profile, player: int) -> BestResponse:
    """The pure strategy with which `player` wins most against the other's part of `strategy`."""
    return judge_for(game, strategy).best_response(player_number(player))


def exploitability(game: Game, strategy: Profile) -> float:
    """The mean of what the two players would gain by a best response: NashConv / 2."""
    return judge_for(game, strategy).exploitability()


def solve_lp(game: Game) -> Strategy:
    """An equilibrium by linear programming, checked by best responses."""
    from cfrlib.engine.linear_program import equilibrium

    compiled = compile_game(game)
    return SolvedStrategy(compiled, equilibrium(compiled))


def uniform(game: Game) -> Strategy:
    """Every action equally likely, everywhere."""
    if isinstance(game, Poker):
        from cfrlib.holdem.strategy import PokerStrategy

        return PokerStrategy(game)
    menus = {name: infoset.actions for name, infoset in compile_game(game).infosets.items()}
    return Strategy({name: dict.fromkeys(menu, 1 / len(menu)) for name, menu in menus.items()})
