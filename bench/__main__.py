"""Every benchmark of the default search, in turn: `python -m bench`, about three hours.

It leaves out `records`, which takes hours more, and those that need another checkout.
"""

import subprocess
import sys

for name in (
    "quality",
    "peers",
    "quick",
    "jobshops",
    "library",
    "scale",
    "workers",
    "certificates",
    "shops",
    "shops_peer",
    "shops_scale",
    "bounds",
    "plants",
    "plants_peer",
    "risk",
    "fronts",
    "parts",
    "steady",
    "replans",
    "quotes",
    "simulation_scale",
    "cliffs",
    "tiny",
):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"bench.{name}"], check=True)
