"""Studies and timings. This file keeps the package of that name in Devito from hiding them."""
