from clathra.project.plans import assessment as assessment_plan
