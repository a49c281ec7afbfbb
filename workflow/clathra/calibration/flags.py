"""The ``flags`` column of this stage's logs."""

import pandas as pd


def join_flags(raised: pd.DataFrame) -> pd.Series:
    """For each row, the names of the columns that are true, joined by ``;``."""
    words = pd.Series("", index=raised.index, dtype=object)
    for name, column in raised.items():
        words[column] += f";{name}"
    return words.str.removeprefix(";")
