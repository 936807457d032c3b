"""A floor that works minute by minute with times of its own, and reports as a user would.

All its times lie in their ranges. So each operation must end in the range that the last plan gave.
"""

import real_oracle
import strategies

import fjspf

SETUP, RUN = "setups_started", "started"


class Floor:
    def __init__(self, plan, random):
        shop = plan.instance
        self.plan, self.random, self.now = plan, random, 0
        self.back = [self.drawn(time) for time in shop.ready_times]
        self.released = [self.drawn(time) for time in shop.release_times]
        self.busy = {}  # machine -> [phase, operation, work left]
        self.set_up, self.starts, self.passed_on = set(), {}, {}
        self.news = {SETUP: {}, RUN: {}, "finished": {}}
        self.ranges = self.planned_ends()

    def drawn(self, time):
        least, _, most = fjspf.TFN(*time) if isinstance(time, tuple) else fjspf.TFN(time)
        return self.random.choice([least, most, self.random.randint(least, most)])

    def planned_ends(self):
        return {(x["job"], x["operation"]): (x["end_a"], x["end_c"]) for x in self.plan.records()}

    def works(self, machine):
        is_open = real_oracle.open_until(self.plan.instance, machine, self.now)[0]
        return is_open and self.now >= self.back[machine]

    def minute(self):
        machines = [m for m in range(len(self.back)) if self.works(m)]
        while any([self.begin_next(machine) for machine in machines]):  # noqa: C419
            pass
        self.now += 1
        for machine in set(machines) & self.busy.keys():
            self.busy[machine][2] -= 1
            self.end_if_done(machine)

    def begin_next(self, machine):
        shop, sequence = self.plan.instance, self.plan.sequences[machine]
        waiting = [pair for pair in sequence if pair not in self.starts]
        if machine in self.busy or not waiting:
            return False
        place = sequence.index(pair := waiting[0])
        setup = real_oracle.setup(shop, machine, sequence[place - 1] if place else None, pair)
        inputs = [self.passed_on.get(x, self.now + 1) for x in real_oracle.in_line(shop, *pair)]
        if setup not in (0, (0, 0, 0)) and pair not in self.set_up:
            self.set_up.add(pair)
            phase, time = SETUP, setup
        elif max([self.released[pair[0]], *inputs]) <= self.now:
            self.starts[pair] = self.now
            phase, time = RUN, shop.jobs[pair[0]][pair[1]][machine]
        else:
            return False
        self.news[phase][pair] = machine, self.now
        self.busy[machine] = [phase, pair, self.drawn(time)]
        self.end_if_done(machine)
        return True

    def end_if_done(self, machine):
        phase, pair, left = self.busy[machine]
        if not left:
            del self.busy[machine]
        if not left and phase == RUN:
            assert self.ranges[pair][0] <= self.now <= self.ranges[pair][1]
            self.passed_on[pair] = self.now + self.drawn(self.plan.instance.waits.get(pair, 0))
            self.news["finished"][pair] = machine, self.starts[pair], self.now

    def surprises(self):
        """A stop or news of one, with a range that holds the truth, or a break to come."""
        random, shop, now = self.random, self.plan.instance, self.now
        machine = random.randrange(shop.num_machines)
        ready, back = shop.ready_times[machine], self.back[machine]
        if random.random() < 0.2:
            start = now + random.randint(0, 4)
            holidays = [*shop.holidays, (start, start + random.randint(1, 5))]
            self.plan = self.plan.on(shop.replace(holidays=holidays))
        if back < now and shop.now < ready.c and shop.now <= back:
            return {"down": {machine: back}}
        if ready.c < now or back >= now:
            self.back[machine] = back = now + random.randint(0, 8)
            stated = max(now, back - random.randint(0, 5)), back, back + random.randint(0, 9)
            return {"down": {machine: random.choice([back, stated])}}
        return {}

    def replan(self, path):
        events = self.surprises() if self.random.random() < 0.7 else {}
        hold = self.now + 5 if self.random.random() < 0.3 else None
        result = fjspf.reschedule(
            self.plan, self.now, **self.news, **events, hold_until=hold, iterations=2
        )
        self.plan, self.news = result.schedule, {key: {} for key in self.news}
        self.ranges, self.set_up = self.planned_ends(), set()
        self.plan.write(path)
        assert fjspf.read_schedule(path) == self.plan
        shop = self.plan.instance
        assert {pair: pin.start for pair, pin in shop.pinned.items()} == self.starts
        assert shop.under_way == self.starts.keys() - self.passed_on.keys()
        wanted = real_oracle.costs(shop, self.plan.sequences)["makespan"]
        assert self.plan.makespan.expected == wanted
        runs, (least, _, most) = fjspf.simulate(self.plan, 20).makespans, self.plan.makespan
        assert least <= runs.min() <= runs.max() <= most


@strategies.sweep(100)
def test_every_operation_ends_in_the_range_of_the_last_plan(count, tmp_path):
    for shop, random in strategies.seeded_real_shops(count, ["whole"], jobs=5):
        floor = Floor(fjspf.solve(shop, iterations=2).schedule, random)
        for _ in range(8):
            for _ in range(random.randint(0, 6)):
                floor.minute()
            floor.replan(tmp_path / "plan.json")
        while len(floor.passed_on) < shop.num_operations:
            floor.minute()
