"""The options of the commands that search."""

import argparse
import ast
import dataclasses
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fjspf._cli.inputs import add_objective_option
from fjspf._cli.terminal import on_terminal
from fjspf._errors import InputError
from fjspf._model.costs.objectives import Objective
from fjspf._model.costs.risk import DISTRIBUTIONS
from fjspf._model.tfn import MAX_RULES
from fjspf._solvers.run import Algorithm
from fjspf._solvers.solve import ALGORITHMS, find_algorithm

ALGORITHM_HELP = f"{', '.join(ALGORITHMS)}, or one with settings: 'idpso(population=50, w=0.9)'"
SEEDS_HELP = "a count (30 is seeds 0 to 29), a range (1-10) or a list (3,5,8)"
KEYWORDS = (
    *("algorithm", "objective", "max_rule", "risk", "distribution"),
    *("time_limit", "iterations", "target", "workers"),
)


def add_search_options(
    parser: argparse.ArgumentParser, *, algorithm: bool = True, objective: bool = True
) -> None:
    about = "The first limit reached ends a search. With none it does a fixed amount of work."
    group = parser.add_argument_group("search", about)
    add = group.add_argument
    if algorithm:
        about = f"{ALGORITHM_HELP}; default: hybrid"
        add("--algorithm", type=parse_algorithm, metavar="NAME", help=about)
        about = "minimise the mean of the cost over sampled runs, or a quantile such as 0.9"
        add("--risk", type=_parse_risk, metavar="mean|Q", help=about)
        add("--distribution", choices=DISTRIBUTIONS, help="of those runs (default: triangular)")
    if objective:
        about = "the shop's own and its risk, or else tardiness with due dates, or makespan"
        add_objective_option(group, about)
    about = "default: componentwise; rank is for comparing with papers that use it"
    add("--max-rule", choices=MAX_RULES, help=about)
    add("--time-limit", type=float, metavar="SECONDS", help="for each run")
    add("--iterations", type=int, metavar="N", help="moves, or IDPSO's generations")
    add("--target", type=float, metavar="VALUE", help="an expected cost that is good enough")
    add("--workers", type=int, default=1, metavar="N", help="threads for one search (default: 1)")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal only")


def add_seed_option(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--seed", type=int, metavar="N", help="default: 0")


def add_parallel_option(parser: "argparse._ActionsContainer") -> None:
    about = "runs at once (default: enough to fill the cores)"
    parser.add_argument("--parallel", type=int, metavar="N", help=about)


def search_options(args: argparse.Namespace, objective: Objective | None = None) -> dict[str, Any]:
    """The keywords for `solve` that were given. `objective` serves where --objective was not."""
    given = vars(args) | {"objective": vars(args).get("objective") or objective}
    return {name: given[name] for name in KEYWORDS if given.get(name) is not None}


def one_run_options(args: argparse.Namespace, objective: Objective | None = None) -> dict[str, Any]:
    """With the seed and the progress bar too, which a batch sets for itself."""
    seed, progress = args.seed or 0, wants_progress(args)
    return search_options(args, objective) | {"seed": seed, "progress": progress}


def wants_progress(args: argparse.Namespace) -> bool:
    return on_terminal() if args.progress is None else bool(args.progress)


def _parse_risk(text: str) -> str | float:
    """`solve` checks it."""
    try:
        return float(text)
    except ValueError:
        return text


def parse_algorithm(text: str) -> Algorithm:
    """A name, and after it any changes to its settings, written as in a Python call."""
    name, bracket, changes = text.partition("(")
    try:
        settings: Any = find_algorithm(name.strip())
        if bracket:
            settings = dataclasses.replace(settings, **_literal_keywords(f"f({changes}"))
    except (InputError, TypeError) as error:  # a TypeError names an unknown setting
        raise argparse.ArgumentTypeError(str(error).replace(".__init__()", "")) from None
    return find_algorithm(settings)


def _literal_keywords(call: str) -> dict[str, object]:
    with suppress(SyntaxError, ValueError, RecursionError):
        match ast.parse(call, mode="eval").body:
            case ast.Call(func=ast.Name(), args=[], keywords=keywords):
                return {str(each.arg): ast.literal_eval(each.value) for each in keywords}
    raise InputError("settings are written as in 'idpso(population=50, left_shift=True)'")


def parse_seeds(text: str) -> Sequence[int]:
    seeds: Sequence[int] = ()
    if re.fullmatch(r"\d+", text):
        seeds = range(int(text))
    elif span := re.fullmatch(r"(\d+)-(\d+)", text):
        seeds = range(int(span[1]), int(span[2]) + 1)
    elif re.fullmatch(r"\d+(, *\d+)+", text):
        seeds = [int(seed) for seed in text.split(",")]
    if not seeds:
        raise argparse.ArgumentTypeError(f"must be {SEEDS_HELP}, not {text!r}")
    return seeds
