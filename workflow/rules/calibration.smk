from clathra.project.plans import calibration as calibration_plan
