import pytest

from .planners import read_and_warning


@pytest.fixture
def read(tmp_path):
    """Gives the shop and the warning's text."""

    def read_text(text, **options):
        (path := tmp_path / "orders.csv").write_text(text, encoding="utf-8")
        return read_and_warning(path, **options)

    return read_text
