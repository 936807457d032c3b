"""Random shops for Hypothesis, with times that reach every kind of arithmetic in the core."""

from hypothesis import strategies as st

import fjspf

NUMBERS = {
    "ties": st.integers(0, 3),  # many zeros and ties
    "whole": st.integers(0, 99),
    "tenths": st.integers(0, 9).map(lambda tenths: tenths / 10),  # 0.1 + 0.2 must tie with 0.3
    "large": st.integers(0, 10**9),  # too long for a packed key, or for a float32
    "extreme": st.sampled_from([0, 0.001, 0.002, 1, 7.5, 10**6, 10**12 - 1, 10**12]),
    "long": st.integers(1, 10**4).map(lambda n: n / 97),  # 17 digits: ticks take several words
}
# Times that the kernels hold whole, so that a left shift is exactly the oracle's.
SHORT = ("ties", "whole", "tenths")
TINY = {"jobs": 3, "steps": 2, "machines": 3, "options": 2}  # small enough for `oracle.optimum`

rules = st.sampled_from(["rank", "componentwise"])


def times(number):
    return st.tuples(number, number, number).map(lambda parts: tuple(sorted(parts))) | number


@st.composite
def shop_arguments(draw, jobs=4, steps=3, machines=4, options=4, kinds=tuple(NUMBERS), free=True):
    """Keywords for `Instance`. The sizes are maxima; `free` allows release and ready times."""
    time = times(NUMBERS[draw(st.sampled_from(kinds))])
    count = draw(st.integers(1, machines))
    operation = st.dictionaries(st.integers(0, count - 1), time, min_size=1, max_size=options)
    chains = st.lists(st.lists(operation, min_size=1, max_size=steps), min_size=1, max_size=jobs)
    arguments = {"jobs": draw(chains), "machine_names": [f"M{k + 1}" for k in range(count)]}
    if free and draw(st.booleans()):
        arguments["release_times"] = [draw(time) for _ in arguments["jobs"]]
        arguments["ready_times"] = [draw(time) for _ in range(count)]
    return arguments


def shops(**sizes):
    return shop_arguments(**sizes).map(lambda arguments: fjspf.Instance(**arguments))


def tiny_shops(**sizes):
    return shops(**TINY | sizes)


@st.composite
def running_shops(draw, **sizes):
    """Shops with `now` and pins. The first few operations have started, one after another."""
    arguments = draw(shop_arguments(**sizes))
    jobs, pinned, clock = arguments["jobs"], {}, 0
    order = draw(st.permutations([job for job, steps in enumerate(jobs) for _ in steps]))
    last = 0
    for place, job in enumerate(order[: draw(st.integers(0, len(order)))]):
        step = order[:place].count(job)
        end = tuple(sorted(clock + draw(st.integers(0, 3)) for _ in range(3)))
        pinned[job, step] = (draw(st.sampled_from(sorted(jobs[job][step]))), clock, end)
        last, clock = clock, end[2]
    return fjspf.Instance(**arguments, pinned=pinned, now=draw(st.integers(last, clock + 2)))


@st.composite
def vectors(draw, instance):
    """An order vector and an assignment vector for the instance."""
    order = draw(st.permutations([job for job, steps in enumerate(instance.jobs) for _ in steps]))
    assignment = [
        instance.pinned[job, step].machine
        if (job, step) in instance.pinned
        else draw(st.sampled_from(list(options)))
        for job, steps in enumerate(instance.jobs)
        for step, options in enumerate(steps)
    ]
    return order, assignment
