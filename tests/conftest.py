import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))  # for bench and examples; last, so that another build of fjspf wins

# A shell's background jobs ignore Ctrl-C, and the tests of it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=12)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's benchmark files and samples, beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "instances").is_dir():
        pytest.skip("the public benchmark files are not in ../shared")
    return folder


@pytest.fixture
def plain_children(monkeypatch):
    """`make sanitize` preloads a library under which other programs hang, or pass memory limits."""
    monkeypatch.delenv("LD_PRELOAD", raising=False)
