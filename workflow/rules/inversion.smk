from clathra.project.plans import inversion as inversion_plan
