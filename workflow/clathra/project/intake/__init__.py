"""A first look at a user's files: ``clathra inspect`` and ``clathra init --from``."""
