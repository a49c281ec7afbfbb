import pytest

from clathra.project.intake.inspection import kept_notes


@pytest.fixture
def notes():
    """``notes("warning")``: the text of the notes of that kind so far, joined."""
    with kept_notes() as kept:
        yield lambda kind: "\n".join(each["text"] for each in kept if each["kind"] == kind)


@pytest.fixture
def saved(tmp_path):
    """``saved(text, name, encoding)``: the path of a new file."""

    def save(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
