import pytest

import fjspf


@pytest.fixture
def saved_as(tmp_path):
    """Saves a text as a CSV file, or a dict of texts as a folder of them. | ends a line."""

    def save(content):
        if isinstance(content, str):
            (path := tmp_path / "orders.csv").write_text(content.replace("|", "\n"), "utf-8")
            return path
        (folder := tmp_path / "shop").mkdir(exist_ok=True)
        for name, text in content.items():
            (folder / f"{name}.csv").write_text(text.replace("|", "\n"), "utf-8")
        return folder

    return save


@pytest.fixture
def read(saved_as):
    return lambda content, **options: fjspf.read(saved_as(content), **options)
