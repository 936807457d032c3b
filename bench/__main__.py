"""Every benchmark of the default search, in turn: `python -m bench`, about two hours."""

import subprocess
import sys

for name in (
    "quality",
    "peers",
    "quick",
    "jobshops",
    "scale",
    "workers",
    "certificates",
    "shops",
    "shops_peer",
    "shops_scale",
    "plants",
    "plants_peer",
    "risk",
    "fronts",
    "parts",
    "steady",
    "replans",
    "cliffs",
    "tiny",
):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"bench.{name}"], check=True)
