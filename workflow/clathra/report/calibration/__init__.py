"""The chapters on density tools, core plugs and the holes that use them."""
