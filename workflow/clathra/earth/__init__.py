"""What the stages share: wells, lines, the sediment, wavelets and the fast forward model."""
