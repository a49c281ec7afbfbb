"""The stages as a notebook calls them. ``import clathra`` offers these names."""
