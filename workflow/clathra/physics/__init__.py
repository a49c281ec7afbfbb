"""Water, methane, hydrate stability, rock models and reflectivity, in SI units."""
