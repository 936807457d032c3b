"""Studies of shops with due dates and calendars."""

from statistics import mean

import pytest

import fjspf
from fjspf import benchmarks, study
from fjspf._model.shop.instance import data_of

SHOP = fjspf.example("workshop")
OPTIONS = {"objective": "tardiness", "iterations": 2}


def plain_search(instance):
    return fjspf.solve(instance, iterations=0)


def test_every_entrant_is_judged_by_the_objective():
    entrants = ["idpso", study.Noisy("idpso", 5), plain_search, study.Noisy(plain_search)]
    found = study.compare(SHOP, entrants, range(2), **OPTIONS)
    for summary, (cell, runs) in zip(found.summary().records(), found.results.items(), strict=True):
        costs = [fjspf.Schedule(SHOP, run.schedule.sequences).cost("tardiness") for run in runs]
        assert found.samples(*cell) == costs == [run.history[-1].value for run in runs]
        figures = [summary[f"{figure} tardiness"] for figure in ("best", "mean", "worst")]
        assert figures == [min(costs), mean(costs), max(costs)]
    assert found.runs().records()[-1]["tardiness"] == costs[-1]


def test_due_times_make_a_study_of_tardiness_and_an_own_solver_is_told():
    told = []

    def own(instance, max_rule, objective="mine"):
        told.append((max_rule, objective))
        return plain_search(instance)

    entrants = ["idpso", study.Noisy("idpso"), own, study.Noisy(own), plain_search]
    found = study.compare(SHOP, entrants, [0], parallel=1, iterations=1, objective=None)
    assert told == [("componentwise", "tardiness")] * 2
    for [run] in found.results.values():
        assert run.value == fjspf.Schedule(SHOP, run.schedule.sequences).cost("tardiness")
    for table in (found.summary(), found.runs()):
        assert {row["rule"] for row in table.records()} == {"componentwise"}


def test_shops_with_and_without_due_times_need_an_objective():
    shops = [fjspf.example(), SHOP]
    with pytest.raises(fjspf.InputError, match="'gearbox' has makespan and 'workshop' has tard"):
        study.compare(shops, plain_search, [0])
    found = study.compare(shops, plain_search, [0], objective="makespan")
    assert {run.objective for [run] in found.results.values()} == {"makespan"}
    runs = fjspf.solve_many(shops, iterations=0)  # a batch compares nothing
    assert [run.objective for run in runs] == ["makespan", "tardiness"]


def test_a_solvers_own_default_objective_stays():
    def own(instance, objective="mine"):
        assert objective == "mine"
        return plain_search(instance)

    assert study.compare(fjspf.example(), own, [0]).objective == "makespan"


def test_a_design_of_an_own_solver_responds_to_due_times():
    def own(instance, a, b, c, d):
        return fjspf.solve(instance, objective="makespan", iterations=0)

    shop = fjspf.Instance([[{0: 5}]], due_times=[1])
    design = study.taguchi(shop, dict.fromkeys("abcd", range(4)), own, [0])
    assert (design.objective, design.means["a"]) == ("tardiness", [4] * 4)


def test_a_design_responds_to_the_objective(tmp_path):
    factors = {name: [0.2, 0.4, 0.6, 0.8] for name in ("w", "c1", "c2")}
    factors["population"] = [20, 21, 22, 23]
    design = study.taguchi(SHOP, factors, seeds=[0], **OPTIONS)
    responses = [row["mean tardiness (componentwise rule)"] for row in design.design().records()]
    assert responses == [run.schedule.cost("tardiness") for [run] in design.results]
    pytest.importorskip("matplotlib")
    assert design.plot(tmp_path / "levels.png").get_ylabel() == "mean expected tardiness"


def test_noise_changes_only_the_processing_times():
    noisy = study.add_noise(SHOP, 3)
    assert noisy.jobs != SHOP.jobs
    assert data_of(noisy).details == data_of(SHOP).details
    assert (noisy.name, noisy.operation_names) == (SHOP.name, SHOP.operation_names)


def test_a_known_value_of_a_shop_with_due_times_needs_its_objective():
    shops = {"due": fjspf.Instance([[{0: 5}]], due_times=[1])}
    with pytest.raises(fjspf.InputError, match="'due' has due times"):
        study.compare(shops, "hybrid", [0], known={"due": 4}, iterations=0)
    found = study.compare(shops, "hybrid", [0], known={"due": 4}, objective="makespan")
    assert found.summary().records()[0]["best gap %"] == 25


def test_a_benchmarks_known_value_must_be_of_the_studys_rule_and_objective():
    def known(info, **options):
        shops = {"x": fjspf.Instance([[{0: 5}]], due_times=[1])}
        found = study.compare(shops, "hybrid", [0], known={"x": info}, iterations=0, **options)
        return found.summary().records()[0]["known"]

    info = benchmarks.info
    assert known(info("lei05"), objective="makespan") == 50.25
    assert known(info("lei05", "rank"), objective="makespan", max_rule="rank") == 49.75
    assert known(info("la02_13")) == 1762
    with pytest.raises(fjspf.InputError, match=r"under the rank rule, but .* componentwise rule"):
        known(info("lei05", "rank"), objective="makespan")
    with pytest.raises(fjspf.InputError, match=r"is a makespan .* minimises the tardiness"):
        known(info("lei05"))


@pytest.mark.parametrize(
    ("objective", "text"),
    [
        ("max_workload", "max_workload"),
        ({"setup_time": 0.5, "tardiness": 1}, "tardiness + 0.5*setup_time"),
    ],
)
def test_studies_take_objectives_of_use_and_weighted_sums(objective, text, tmp_path):
    def own(instance, objective, a=0, b=0, c=0, d=0):
        return fjspf.solve(instance, objective=objective, iterations=0)

    entrants = ["hybrid", "idpso", study.Noisy("hybrid"), own, plain_search]
    found = study.compare(SHOP, entrants, [0], objective=objective, iterations=2)
    costs = [run.schedule.cost(objective) for [run] in found.results.values()]
    assert [row[text] for row in found.runs().records()] == costs
    assert [row[f"mean {text}"] for row in found.summary().records()] == costs
    design = study.taguchi(SHOP, dict.fromkeys("abcd", range(4)), own, [0], objective=objective)
    assert design.means["a"] == [costs[3]] * 4
    assert text in design.response().header[0]
    pytest.importorskip("matplotlib")
    assert found.plot(tmp_path / "boxes.png")[0].get_ylabel() == f"expected {text}"
    assert text in found.results["workshop", "hybrid"][0].plot(tmp_path / "a.png").get_ylabel()


def test_a_weight_of_one_is_the_plain_objective():
    shops, known = {"x": fjspf.Instance([[{0: 5}]])}, {"x": benchmarks.info("lei05")}
    found = study.compare(shops, "hybrid", [0], known=known, objective={"makespan": 1})
    assert found.summary().records()[0]["best expected"] == 5
