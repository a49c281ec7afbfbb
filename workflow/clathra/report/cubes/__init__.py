"""The chapter and the viewer of a 3-D cube."""
