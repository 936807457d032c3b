"""Every benchmark of the default search, one after another: `python -m bench`, about 45 minutes."""

import subprocess
import sys

for name in ("quality", "peers", "scale", "workers", "certificates"):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"bench.{name}"], check=True)
