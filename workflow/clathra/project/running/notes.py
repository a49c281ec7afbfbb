"""Keeping the notes that a step makes, for the report or for a notebook."""

import logging

from clathra.errors import locate


class NoteKeeper(logging.Handler):
    """Keeps each note once. ``section`` is what ``@.`` stands for in it."""

    def __init__(self, section: str) -> None:
        super().__init__()
        self.section = section
        self.notes: list[dict[str, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "note"):
            note = {key: locate(text, self.section) for key, text in record.note.items()}
            if note not in self.notes:
                self.notes.append(note)
