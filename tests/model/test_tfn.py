import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import oracle
import pytest
import strategies
from hypothesis import given
from hypothesis import strategies as st

from fjspf import TFN, InputError

any_time = st.one_of([strategies.times(number) for number in strategies.NUMBERS.values()])


def test_parts_and_expected_value():
    time = TFN(1, 4, 5)
    a, b, c = time
    assert (a, b, c) == (time.a, time.b, time.c) == (1, 4, 5)
    assert time.expected == 3.5
    assert (str(time), repr(time)) == ("(1, 4, 5)", "TFN(1, 4, 5)")
    assert TFN(7) == (7, 7, 7)


def test_ranking_goes_by_expected_value_then_most_likely_then_spread():
    ranked = [TFN(0, 5, 5), TFN(3, 3, 7), TFN(4, 4, 4), TFN(3, 4, 5), TFN(0, 0, 17)]
    assert all(low < high and not high <= low for low, high in pairwise(ranked))
    assert max(ranked[:2]) == (3, 3, 7)
    assert TFN(0, 0, 17) > (4, 4, 4) and TFN(0, 0, 17) > 4


def test_decimals_add_and_tie_exactly():
    assert TFN(0.1) + TFN(0.2) == TFN(0.3)
    assert TFN(0.1, 0.2, 0.3).expected == 0.2
    assert TFN(0.2, 0.2, 0.2) < TFN(0.1, 0.2, 0.3) < TFN(0, 0.2, 0.4)


def test_a_tuple_or_a_number_adds_from_either_side():
    assert (1, 2, 3) + TFN(1, 1, 2) == TFN(1, 1, 2) + (1, 2, 3) == (2, 3, 5)  # noqa: RUF005
    total = sum([TFN(1, 2, 3), TFN(4)])
    assert total == (5, 6, 7)
    assert isinstance(total, TFN) and all(type(part) is int for part in total)


@pytest.mark.parametrize("two", [2, 2.0, np.int64(2), np.float64(2), np.float32(2)])
def test_it_scales_from_either_side_and_does_not_repeat_like_a_tuple(two):
    for product in (two * TFN(1, 2, 3), TFN(1, 2, 3) * two):
        assert type(product) is TFN and product == (2, 4, 6)


def test_scaling_is_as_exact_as_adding():
    time = TFN(0.1, 0.7, 1.1)
    assert 3 * time == time + time + time == (0.3, 2.1, 3.3)
    assert 0.1 * TFN(3, 7, 11) == (0.3, 0.7, 1.1)
    assert 0 * time == TFN(0)
    assert TFN(10**20 + 1) * 3 == TFN(3 * 10**20 + 3)


@pytest.mark.parametrize("factor", [-1, -0.5, float("nan"), float("inf"), 1e308])
def test_a_factor_must_leave_a_time(factor):
    with pytest.raises(InputError, match=r"not negative|too large"):
        factor * TFN(1, 2, 3)


@pytest.mark.parametrize("factor", [TFN(2), "2", True, None])
def test_only_a_number_is_a_factor(factor):
    with pytest.raises(TypeError, match="only by a number"):
        TFN(1, 2, 3) * factor


@given(any_time, any_time)
def test_arithmetic_agrees_with_the_oracle(x, y):
    x, y = oracle.exact(x), oracle.exact(y)
    left, right = TFN(*oracle.rounded(x)), TFN(*oracle.rounded(y))
    first, second = oracle.rank(x), oracle.rank(y)
    assert left + right == oracle.rounded(oracle.plus(x, y))
    assert left.expected == float(oracle.expected(x))
    assert (left < right, left <= right) == (first < second, first <= second)
    assert (left > right, left >= right) == (first > second, first >= second)


@pytest.mark.parametrize(
    "tenth", [np.float32(0.1), np.float64(0.1), Decimal("0.1"), Fraction(1, 10)]
)
def test_other_kinds_of_number_become_plain(tenth):
    assert repr(TFN(tenth, np.int8(1), 2)) == "TFN(0.1, 1, 2)"


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ((2, 1, 3), "a > b"),
        ((1, 3, 2), "b > c"),
        ((-1, 0, 1), "negative"),
        ((1, math.nan, 3), "NaN"),
        ((1, 2, math.inf), "infinite"),
        ((1, 2), "None is not a number"),
        (("1",), "not a number"),
        ((True,), "not a number"),
        ((np.timedelta64(5, "m"),), "not a number"),
        ((Fraction(10**400),), "not a finite number"),
        ((Decimal("sNaN"),), "not a finite number"),
    ],
)
def test_a_bad_time_says_why(parts, cause):
    with pytest.raises(InputError, match=cause):
        TFN(*parts)


def test_copies_are_equal():
    time = TFN(1, 2.5, 3)
    for other in (pickle.loads(pickle.dumps(time)), copy.deepcopy(time)):
        assert type(other) is TFN and other == time and hash(other) == hash(time)
