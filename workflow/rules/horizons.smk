from clathra.project.plans import horizons as horizons_plan
