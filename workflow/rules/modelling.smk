from clathra.project.plans import modelling as modelling_plan
