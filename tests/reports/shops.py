"""The plans that the tests of both reports share."""

import fjspf

ODD_NAMES = ["</script><b>", "=1+1", "旋盤 加工", "007", "%{x} &amp; $title", "<!--<script>"]


def workshop_plan():
    return fjspf.solve(fjspf.example("workshop"), iterations=0).schedule


def odd_plan(plain_jobs=0):
    """Each name is that of a job, an operation, a machine, a heading and a carried value."""
    plain = {f"J{job}": [{f"M{job % 50}": 1}] * 5 for job in range(plain_jobs)}
    shop = fjspf.Instance(
        {name: [{name: (40, 50, 70)}] for name in ODD_NAMES} | plain,
        name=ODD_NAMES[0],
        operation_names=[[name] for name in ODD_NAMES] + [list("12345")] * plain_jobs,
        due_times=dict.fromkeys(ODD_NAMES, 1),
        carried={name: {name: name} for name in ODD_NAMES},
    )
    return fjspf.solve(shop, iterations=0).schedule
