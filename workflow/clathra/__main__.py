"""``python -m clathra``, for where the ``clathra`` command is not on the PATH."""

from clathra.project.cli import main

main()
