"""Clathra: from raw survey files to a gas-hydrate resource estimate."""
