"""The chapter on the hydrate along the lines: the evidence, the checks and the assumptions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from clathra.columns.settings import Assumptions
from clathra.report.chapter import Chapter
from clathra.report.columns.figures import PLAYS, lines_figure, validation_figure


def columns_chapter(
    summary: Mapping[str, Any], lines: pd.DataFrame, near: pd.DataFrame, wells: pd.DataFrame
) -> Chapter:
    """``lines`` are those to draw; the others are well_columns.csv and cross_validation.csv."""
    chapter = Chapter("assessment", "Hydrate along the lines")
    if not summary["plays"]:
        chapter.text("No line has a stability zone within its record, so none was examined.")
        return chapter
    chapter.text(
        "The maps rest on the hydrate column along the lines. Candidate earths show what the "
        "reflections say of it, and the travel times and the wells then correct that."
    )
    if len(lines):
        caption = "The posterior hydrate column by play, from reflections, travel times and wells."
        chapter.figure("columns", lines_figure(lines, near), caption)
    plays = pd.DataFrame(summary["plays"]).T.astype(float)
    chapter.table(
        "plays",
        plays.rename(index=lambda play: PLAYS[play][0]).reset_index(names="play"),
        "The chance that the survey has each play at all, and its mean column along the lines, "
        "before and after the wells and travel times are used.",
    )
    if summary.get("bright_beds"):
        caption = (
            "The largest bright, hard beds, and the chance that each is a sand with hydrate. The "
            "column is what the reflections alone suggest if it is."
        )
        chapter.table("bright_beds", pd.DataFrame(summary["bright_beds"]), caption)
    if len(wells):
        caption = (
            "Each well, predicted from the lines and the other wells. Four logs in five should "
            "fall within their bars."
        )
        chapter.figure("cross_validation", validation_figure(wells), caption)
        shown = wells.loc[:, :"play"]
        chapter.table("cross_validation", shown, "The same in numbers, over the logged depths.")
    evidence = pd.DataFrame.from_dict(summary["lines"], orient="index").reset_index(names="line")
    for name in ("true_amplitude", "angle_stacks"):
        evidence[name] = evidence[name].map({True: "yes", False: "no"})
    chapter.table("evidence", evidence, "What each line gave, besides its stack in bins.")
    caption = "The priors. Each is a judgement, and can be set under assessment.assumptions."
    chapter.assumptions(summary["assumptions"], Assumptions, caption)
    return chapter
