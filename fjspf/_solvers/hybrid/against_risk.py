"""The default search under a risk: on fuzzy times first, and then the annealer on sampled runs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fjspf._core.rng import Random
from fjspf._model.problem import Plan, Problem
from fjspf._solvers.hybrid import annealing
from fjspf._solvers.hybrid.annealing import Annealing
from fjspf._solvers.hybrid.budget import Budget
from fjspf._solvers.hybrid.outlook import Outlook
from fjspf._solvers.hybrid.population import Member, P
from fjspf._solvers.hybrid.search import Hybrid, moves_per_second
from fjspf._solvers.nested import search_within
from fjspf._solvers.risk_run import RiskRun
from fjspf._solvers.run import Algorithm, Run

if TYPE_CHECKING:
    from fjspf._core.anneal_crisp import Annealer

FUZZY_SHARE = P("FUZZY", 0.2)  # of the limit, where the rest is plenty
LEAST_MOVES, PLENTY_MOVES = P("LEAST", 100), P("PLENTY", 1000)  # sampled ones, for each operation
SLOWER = 3  # a move on sampled runs than one on fuzzy times
DEFAULT_WORK = 2  # in times that without a risk
MOST_SECONDS = 100  # that are planned for at once
LANES, LEAST_BATCHES, MOST_BATCHES = (
    32,
    P("LB", 8),
    P("MB", 64),
)  # of runs, by which plans are chosen
MOVES_PER_JUDGED_RUN = 500


@dataclass(frozen=True)
class AgainstRisk(Algorithm):
    fuzzy: Hybrid

    @property
    def _name(self) -> str:
        return self.fuzzy._name

    def _default_iterations(self, problem: Problem) -> int:
        seconds = self.fuzzy._default_iterations(problem) / moves_per_second(problem)
        return round(DEFAULT_WORK * seconds * _sampled_rate(problem))

    def _search(self, run: Run) -> None:
        assert isinstance(run, RiskRun)
        problem, rate = run.problem, _sampled_rate(run.problem)
        moves = Budget.of_seconds(run, rate, MOST_SECONDS).moves_left()
        each = moves / problem.num_operations
        if each < LEAST_MOVES:  # sampling could not make up for the time that it takes
            self._search_fuzzy(run, 0, None)
            run.stop_reason = run.stop_reason or ("finished" if run.going() else run.stop_reason)
            return
        self._search_fuzzy(run, 0, 0)
        sampled = _SampledAnnealing(run, self.fuzzy, moves)
        run.judge_by(sampled.judge)
        self._search_fuzzy(run, 1, max(FUZZY_SHARE, 0.5 - each / (2 * PLENTY_MOVES)) * moves / rate)
        if run.going() and run.history[-1].value == 0:  # only what breaks ties is left
            self._search_fuzzy(run, 2, None)
            run.stop_reason = run.stop_reason or ("finished" if run.going() else run.stop_reason)
        sampled.go()

    def _search_fuzzy(self, run: Run, turn: int, seconds: float | None) -> None:
        """For about so long, or else to the run's limit."""
        limits = run.limits
        time_limit = None if limits.time_limit is None else max(0, run.seconds_left())
        iterations = None if limits.iterations is None else run.iterations_left()
        if seconds == 0:
            iterations = 0
        elif seconds is not None and iterations is not None:
            iterations = round(
                seconds * min(moves_per_second(run.problem), _sampled_rate(run.problem))
            )
        elif seconds is not None:
            time_limit = seconds
        search_within(
            run, self.fuzzy, turn, time_limit=time_limit, iterations=iterations, target=None
        )


def _sampled_rate(problem: Problem) -> float:
    return annealing.moves_per_second(problem) / SLOWER


class _SampledAnnealing(Annealing):
    """An annealer draws new runs as it goes. Its plans are then compared on other, fixed ones."""

    long_run = P("RHOT", 1.5), P("RCOLD", 0.1)
    child_run = P("RWARM", 1.0), P("RCOOL", 0.2)

    def __init__(self, run: RiskRun, settings: Hybrid, moves: int) -> None:
        super().__init__(run, settings.elite, settings.patience, run.risk)
        self._child_moves = round(self._child_moves * P("RCHILD", 1))
        self._outlook = Outlook(run.problem)
        self._judge_seed = Random(run.seed ^ 1).seed()
        self._judge = self._new_annealer()
        batches = moves // (MOVES_PER_JUDGED_RUN * LANES)
        self._batches = int(max(LEAST_BATCHES, min(MOST_BATCHES, batches)))
        self._statistic, self._costs = run.risk.of, run.problem.costs(run.problem.objective)
        self._judged: tuple[Plan, float] | None = None

    def judge(self, plan: Plan) -> float:
        """The plan's statistic. Every plan meets the same runs."""
        if self._judged is None or self._judged[0] is not plan:
            problem = self._run.problem
            completions = self._judge.sample(*plan, self._batches, self._judge_seed)
            completions *= problem.ticks.step / problem.ticks.per_unit
            self._judged = plan, self._statistic(self._costs.of_runs(completions.T))
        return self._judged[1]

    def go(self) -> None:
        for budget in self._rounds(_sampled_rate(self._run.problem)):
            self._improve(0, budget)

    def _is_done(self, aim: int) -> bool:
        return False

    def _start_for_population(self) -> Plan | None:
        return self._run.plan

    def _offer(self, annealer: "Annealer") -> None:
        if annealer.finished or not self._run.going():
            self._run.offer(Plan(*annealer.best_plan()))

    def _member(self, annealer: "Annealer") -> Member:
        assert self._judged is not None  # it has just been offered
        plan, value = self._judged
        return Member((value,), plan, annealer.finish())
