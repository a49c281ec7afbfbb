from clathra.project.plans import wells as wells_plan
