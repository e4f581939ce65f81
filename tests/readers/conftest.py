import pytest


@pytest.fixture
def write(tmp_path):
    """Writes a file whose lines are given with ` / ` between them."""

    def saved(text, name="ages.csv"):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return saved
