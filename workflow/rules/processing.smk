from clathra.project.plans import processing as processing_plan
