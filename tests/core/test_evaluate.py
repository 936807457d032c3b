import numpy as np
import oracle
import pytest
import strategies
from hypothesis import given
from hypothesis import strategies as st

import fjspf
from fjspf import InputError, Instance, Schedule, evaluate
from fjspf._model.shop.instance import data_of

# Machine 1 stands idle while job 0 is on machine 0, and job 1 fits in that gap.
SHOP = Instance([[{0: (4, 5, 6)}, {1: (1, 2, 3)}], [{0: 9, 1: (2, 3, 4)}]])
ORDER, ASSIGNMENT = [0, 0, 1], [0, 1, 1]
both_rules = pytest.mark.parametrize("rule", oracle.RULES)


@both_rules
def test_the_left_shift_fills_a_gap(rule):
    assert evaluate(SHOP, [ORDER], [ASSIGNMENT], rule).tolist() == [[7, 10, 13]]
    assert evaluate(SHOP, [ORDER], [ASSIGNMENT], rule, left_shift=True).tolist() == [[5, 7, 9]]
    shifted = Schedule.from_vectors(SHOP, ORDER, ASSIGNMENT, rule, left_shift=True)
    assert shifted.sequences == [[(0, 0)], [(1, 0), (0, 1)]]


def test_componentwise_a_gap_must_hold_all_three_parts():
    instance = Instance([[{0: (4, 5, 6)}, {1: 1}], [{1: (1, 2, 7)}]])
    shifted = [Schedule.from_vectors(instance, ORDER, ASSIGNMENT, r, True) for r in oracle.RULES]
    assert [each.sequences[1] for each in shifted] == [[(1, 0), (0, 1)], [(0, 1), (1, 0)]]


@both_rules
def test_zero_times_never_shift_ahead_of_their_own_job(rule):
    chain = Instance([[{0: 0}, {1: 0}, {0: 0}]])
    shifted = Schedule.from_vectors(chain, [0, 0, 0], [0, 1, 0], rule, left_shift=True)
    assert shifted.sequences == [[(0, 0), (0, 2)], [(0, 1)]]


@both_rules
@given(strategies.shops() | strategies.running_shops(), st.data())
def test_the_plain_decoder_agrees_with_the_oracle(rule, instance, data):
    check_against_oracle(instance, data, rule, left_shift=False)


@both_rules
@given(
    strategies.shops(jobs=6, machines=3, kinds=strategies.SHORT)
    | strategies.running_shops(kinds=strategies.SHORT),
    st.data(),
)
def test_the_left_shift_agrees_with_the_oracle(rule, instance, data):
    check_against_oracle(instance, data, rule, left_shift=True)


def check_against_oracle(instance, data, rule, left_shift):
    rows = [data.draw(strategies.vectors(instance)) for _ in range(2)]
    makespans = evaluate(instance, *zip(*rows, strict=True), rule, left_shift).tolist()
    for row, makespan in zip(rows, makespans, strict=True):
        sequences = oracle.decode(instance, *row, rule, left_shift)
        assert Schedule.from_vectors(instance, *row, rule, left_shift).sequences == sequences
        assert tuple(makespan) == oracle.rounded(oracle.makespan(instance, sequences, rule))


@both_rules
@given(strategies.shops(jobs=6, machines=3, kinds=("large", "extreme", "long")), st.data())
def test_on_long_times_a_left_shift_reports_its_own_order_retimed(rule, instance, data):
    row = data.draw(strategies.vectors(instance))
    sequences = Schedule.from_vectors(instance, *row, rule, left_shift=True).sequences
    (makespan,) = evaluate(instance, *row, rule, left_shift=True).tolist()
    assert tuple(makespan) == oracle.rounded(oracle.makespan(instance, sequences, rule))


@pytest.mark.parametrize("left_shift", [False, True])
@pytest.mark.parametrize(
    ("rule", "longest", "kernel", "keeps_triples"),
    [
        ("rank", 2**19 - 1, "keys", True),
        ("rank", 2**19, "keys", False),
        ("componentwise", 2**22 - 1, "lanes", True),
        ("componentwise", 2**22, "wide", True),
    ],
)
def test_each_kind_of_time_is_exact_at_its_edge(rule, longest, kernel, keeps_triples, left_shift):
    big = longest - 5
    instance = Instance([[{0: (big - 2, big - 1, big)}, {1: (0, 1, 2)}], [{1: (1, 2, 3)}]])
    shop = data_of(instance).problem(rule).shop
    assert (type(shop).__module__, shop.keeps_triples) == (f"fjspf._core.{kernel}", keeps_triples)
    expected = [big - 2, big, big + 2] if left_shift else [big - 1, big + 2, big + 5]
    assert evaluate(instance, ORDER, ASSIGNMENT, rule, left_shift).tolist() == [expected]


def test_any_number_of_rows_in_any_layout():
    assert evaluate(SHOP, [], []).shape == (0, 3)
    orders = np.asfortranarray(np.tile(np.uint8(ORDER), (5000, 1)))
    assignments = np.broadcast_to(np.float32(ASSIGNMENT), (5000, 3))
    makespans = evaluate(SHOP, orders, assignments)
    assert makespans.dtype == np.int64
    assert makespans.tolist() == [[7, 10, 13]] * 5000


@pytest.mark.parametrize("instance", [SHOP, Instance(SHOP.jobs, pinned={(0, 0): (0, 0, 10**9)})])
@pytest.mark.parametrize(
    ("order", "assignment", "message"),
    [
        ([0, 0, 2], ASSIGNMENT, "orders, row 1, place 2: there is no job 2"),
        ([0, -1, 1], ASSIGNMENT, "orders, row 1, place 1: there is no job -1"),
        ([0, 2**32, 1], ASSIGNMENT, "there is no job 4294967296"),
        ([0, 1, 1], ASSIGNMENT, "orders, row 1: job 0 appears 1 times, but has 2"),
        ([0, 0], ASSIGNMENT, "orders, row 1: expected 3"),
        ([0, 0, 1.5], ASSIGNMENT, "orders, row 1, place 2: 1.5"),
        ([0, 0, np.nan], ASSIGNMENT, "orders, row 1, place 2: nan"),
        ([0, 0, None], ASSIGNMENT, "whole numbers"),
        (ORDER, [0, 0, 1], "assignments, row 1: job 0, operation 1.*machine 0"),
        (ORDER, [1, 1, 1], "assignments, row 1: job 0, operation 0.*machine 1"),
        (ORDER, [0, 1, -1], "assignments, row 1: job 1, operation 0.*machine -1"),
        (ORDER, [0, 1, 2**32 + 1], "assignments, row 1: job 1, operation 0"),
    ],
)
def test_a_malformed_row_is_named(instance, order, assignment, message):
    with pytest.raises(InputError, match=message):
        evaluate(instance, [ORDER, order], [ASSIGNMENT, assignment])


def test_rows_must_pair_up():
    with pytest.raises(InputError, match="2 orders but 1 assignments"):
        evaluate(SHOP, [ORDER, ORDER], [ASSIGNMENT])
    with pytest.raises(InputError, match="rows of 24 numbers"):
        evaluate(fjspf.example(), [ORDER], [ASSIGNMENT])
    with pytest.raises(InputError, match="one order and one assignment"):
        Schedule.from_vectors(SHOP, [ORDER] * 2, [ASSIGNMENT] * 2)
