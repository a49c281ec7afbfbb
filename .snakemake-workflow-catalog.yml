usage:
  mandatory-flags:
    desc: Jobs import the clathra library, so install it first with `pip install .` in a clone.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
