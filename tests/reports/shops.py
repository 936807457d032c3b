"""The plans that the tests of both reports share."""

import fjspf

ODD_NAMES = ["</script><b>", "=1+1", "旋盤 加工", "007", "%{x} &amp; $title", "<!--<script>"]


def workshop_plan():
    return fjspf.solve(fjspf.example("workshop"), iterations=0).schedule


def odd_plan():
    """Each name is that of a job, an operation, a machine, a heading and a carried value."""
    shop = fjspf.Instance(
        {name: [{name: (4, 5, 7)}] for name in ODD_NAMES},
        name=ODD_NAMES[0],
        operation_names=[[name] for name in ODD_NAMES],
        due_times=[1] * len(ODD_NAMES),
        carried={name: {name: name} for name in ODD_NAMES},
    )
    return fjspf.solve(shop, iterations=0).schedule
