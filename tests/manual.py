"""Running the examples of the manual as a reader would."""

import re
import shlex

from tests.running import run_clathra

# The examples are run to see that they work, and the accuracy of the defaults is tested elsewhere.
CANDIDATES = REALISATIONS = 200
QUICK = f"  assumptions: {{candidates: {CANDIDATES}}}\n  realisations: {REALISATIONS}\n"


def blocks(page):
    """The language and the text of each block of code."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def run_python(page):
    """Run a page's Python in order, and return the names that it leaves."""
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
    return names


def follow_tutorial(page, folder):
    """Type the commands and the settings of a tutorial, in a folder that holds survey/.

    Its first settings end with those of the assessment, to which ``QUICK`` is added.
    """
    config, drafted = folder / "my-project/config/config.yaml", False
    for language, text in blocks(page):
        if language == "yaml":
            config.write_text(config.read_text() + text if drafted else text + QUICK)
            drafted = True
        for command in text.splitlines() if language == "sh" else ():
            run_clathra(*shlex.split(command)[1:], cwd=folder)
