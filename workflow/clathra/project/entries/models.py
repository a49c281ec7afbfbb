"""An entry under ``models``."""

from pydantic import Field

from clathra.physics.settings import Settings


class ModelEntry(Settings):
    """An earth model to shoot synthetic surveys over."""

    well: str | None = Field(None, description="Build the model from this well's logs.")
    line: str | None = Field(None, description="Build the model from this interpreted line.")
