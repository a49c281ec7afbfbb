ENVIRONMENT = "../../environment.yml"


wildcard_constraints:
    well="[^/]+",
    line="[^/]+",
    tool="[^/]+",
    plugs="[^/]+",
    model="[^/]+",
    scenario="(@[^/]+)?",


onsuccess:
    announce_report(assessed=bool(stages.targets(project, "assessment")))


onerror:
    repeat_mistakes()


rule calibration:
    input:
        stages.targets(project, "calibration"),


rule wells:
    input:
        stages.targets(project, "wells"),


rule seismic:
    input:
        stages.targets(project, "seismic"),


rule modelling:
    input:
        stages.targets(project, "modelling"),


rule assessment:
    input:
        stages.targets(project, "assessment"),
