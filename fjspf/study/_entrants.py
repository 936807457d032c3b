"""Whatever can take part in a study, as a solver that a batch can run and pickle."""

import inspect
import reprlib
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from typing import Any

from fjspf._batch import check_options
from fjspf._errors import InputError, at
from fjspf._model.costs.objectives import MAKESPAN, OVERRUN, Objective, checked_objective
from fjspf._model.schedule.hard_limits import describe_limit
from fjspf._model.schedule.schedule import Schedule
from fjspf._model.shop.instance import Instance, data_of
from fjspf._model.shop.problem import MaxRule
from fjspf._solvers.result import Improvement, Result
from fjspf._solvers.run import Algorithm, Cancel
from fjspf._solvers.solve import ALGORITHMS, find_algorithm, solve
from fjspf.study._noise import add_noise, check_deviation

PARETO = "pareto"  # the name of our search for fronts

Solver = Callable[..., Result]  # as in a batch's `Task`
OwnSolver = Callable[..., Any]


@dataclass(frozen=True)
class Noisy:
    """An `algorithm`, as `compare` takes it, that sees times with errors of that `deviation`.

    It gets `add_noise(instance, deviation, seed=seed)`, anew for each seed. Its schedules are
    judged on the true times.
    """

    algorithm: str | Algorithm | OwnSolver
    deviation: float = 1.0

    def __post_init__(self) -> None:
        check_deviation(self.deviation)


Entrant = str | Algorithm | Noisy | OwnSolver


def settings_of(algorithm: object) -> dict[str, Any]:
    names = [field.name for field in fields(algorithm)] if is_dataclass(algorithm) else []
    return {name: getattr(algorithm, name) for name in names}


def label_of(entrant: Entrant) -> str:
    """Settings objects are told apart by what differs from the named algorithm."""
    if isinstance(entrant, Noisy):
        return f"{label_of(entrant.algorithm)} with noise {float(entrant.deviation):g}"
    if isinstance(entrant, Algorithm):
        named = ALGORITHMS.get(entrant._name)
        values = settings_of(entrant)
        changes = [f"{k}={v}" for k, v in values.items() if v != getattr(named, k, None)]
        return entrant._name + (f"({', '.join(changes)})" if changes else "")
    if isinstance(entrant, partial):
        return label_of(entrant.func)
    usual = "own solver" if callable(entrant) else "given"
    return entrant if isinstance(entrant, str) else getattr(entrant, "__name__", usual)


def with_objective(options: Mapping[str, Any], shops: Mapping[str, Instance]) -> dict[str, Any]:
    """The `options`, with the objective that `solve` would choose unless that is the makespan.

    So every entrant is told of it, and a user's own solver is judged as ours are.
    """
    options = dict(options)
    if options.get("objective") is None:
        options.pop("objective", None)
        usual = {data_of(shop).own_objective: label for label, shop in shops.items()}
        if len(usual) > 1:
            each = " and ".join(f"{label!r} has {objective}" for objective, label in usual.items())
            raise InputError(f"a study takes one objective, but {each}: choose with objective=")
        if MAKESPAN not in usual or any(shop.risk is not None for shop in shops.values()):
            [options["objective"]] = usual
    else:
        options["objective"] = checked_objective(options["objective"])
    return options


def check_can_plan(entrant: Entrant, shops: Mapping[str, Instance]) -> None:
    """So that a refusal does not come only after the other entrants have made all their runs."""
    while isinstance(entrant, Noisy):
        entrant = entrant.algorithm
    if isinstance(entrant, str | Algorithm):
        settings = find_algorithm(entrant)
        for label, shop in shops.items():
            with at(f"instance {label!r}"):
                advice = "leave it out of the algorithms"
                data_of(shop).check_supported(repr(settings._name), settings._supports, advice)


def solver_for(entrant: Entrant, options: Mapping[str, Any]) -> Solver:
    """`options` are keywords of `solve`. Mistakes are refused here, before any run."""
    if "algorithm" in options:
        raise InputError("a study takes its algorithms as an argument of their own")
    if options.get("risk") is not None:
        raise InputError("a study compares fuzzy costs, and takes no risk: use solve_many")
    if isinstance(entrant, str) and entrant == PARETO:
        raise InputError(f"{PARETO!r} finds fronts, so give two or three objectives=[...]")
    if isinstance(entrant, Noisy):
        inner = solver_for(entrant.algorithm, options)
        return partial(_solve_with_noise, inner, entrant.deviation)
    if callable(entrant) and not isinstance(entrant, type):
        check_options(options)
        options = {"max_rule": None, **options}
        # One that was not asked for would override a default of the solver's own.
        if _requires(entrant, "objective"):
            options = {"objective": MAKESPAN, **options}
        check_signature(entrant, options)
        return partial(_solve_with_own, entrant, options)
    options = {**options, "algorithm": entrant}
    check_options(options)
    return partial(solve, **options)


def solve_as(label: str, solver: Solver, instance: Instance, **keywords: Any) -> Result:
    """A result carries its label, so that those of an unfinished study can be told apart."""
    result = replace(solver(instance, **keywords), algorithm=label)
    if result.objective != OVERRUN and result.stop_reason != "cancelled":
        check_keeps_limits(result.schedule, f"with seed {result.seed}, {label!r}")
    return result


def check_keeps_limits(schedule: Schedule, who: str) -> None:
    """A study goes by the value alone, which a missed limit may lower."""
    if schedule.missed:
        limit = describe_limit(data_of(schedule.instance), next(iter(schedule.missed)))
        raise InputError(
            f"{who} misses {limit}, so its value does not compare: "
            f"search for longer, or study objective={OVERRUN!r}"
        )


def _requires(solver: OwnSolver, name: str) -> bool:
    parameter = inspect.signature(solver).parameters.get(name)
    return parameter is not None and parameter.default is parameter.empty


def check_signature(solver: OwnSolver, options: Mapping[str, Any]) -> None:
    offered = {**options, "seed": 0, "cancel": None}
    try:
        inspect.signature(solver).bind(None, **keywords_for(solver, offered))
    except TypeError as error:
        given = f"an instance, and by name any of {', '.join(offered)}"
        raise InputError(f"solver {label_of(solver)!r} is given {given}: {error}") from None


def _solve_with_noise(
    solver: Solver, deviation: float, instance: Instance, *, seed: int, cancel: Cancel
) -> Result:
    result = solver(add_noise(instance, deviation, seed=seed), seed=seed, cancel=cancel)
    found = result.schedule
    schedule = timed_again(found, instance, found.max_rule, found.objective)
    return _bare_result(schedule, seed, result.runtime, cancel)


def _solve_with_own(
    solver: OwnSolver, options: Mapping[str, Any], instance: Instance, *, seed: int, cancel: Cancel
) -> Result:
    objective = options.get("objective", MAKESPAN)
    rule = data_of(instance).problem(options["max_rule"], objective).max_rule
    keywords = keywords_for(solver, {**options, "max_rule": rule, "seed": seed, "cancel": cancel})
    started = time.perf_counter()
    answer = solver(instance, **keywords)
    runtime = time.perf_counter() - started
    schedule = answer.schedule if isinstance(answer, Result) else answer
    if not isinstance(schedule, Schedule):
        raise InputError(f"a solver must return a Schedule, not {reprlib.repr(answer)}")
    # Checked and timed again: it may be of another shop, or under another rule or objective.
    return _bare_result(timed_again(schedule, instance, rule, objective), seed, runtime, cancel)


def timed_again(
    plan: Schedule, instance: Instance, rule: MaxRule, objective: Objective
) -> Schedule:
    lists = plan.resource_sequences
    return Schedule(instance, plan.sequences, rule, objective=objective, resource_sequences=lists)


def keywords_for(solver: OwnSolver, offered: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the solver's signature takes. What a `partial` has fixed stays as it is."""
    parameters = inspect.signature(solver).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    fixed = solver.keywords if isinstance(solver, partial) else {}
    return {k: v for k, v in offered.items() if (takes_any or k in parameters) and k not in fixed}


def _bare_result(schedule: Schedule, seed: int, runtime: float, cancel: Cancel) -> Result:
    """A result that claims nothing but its schedule and its time."""
    return Result(
        schedule=schedule,
        lower_bound=0.0,
        optimal=False,
        algorithm="",  # `solve_as` names it
        iterations=0,
        runtime=runtime,
        seed=seed,
        stop_reason="cancelled" if cancel.is_set() else "finished",
        history=(Improvement(runtime, 0, schedule.makespan, schedule.value),),
    )
