# The manual as a site. `make site` builds it in site/, and fails on a broken link.
site_name: Clathra
use_directory_urls: false  # so that it opens from a folder, with no server
strict: true
hooks: [tools/site_hooks.py]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
extra_css: [site.css]
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
not_in_nav: |
  /files/
nav:
  - index.md
  - Use:
      - tutorial.md
      - library.md
      - review.md
      - clusters.md
      - files/examples/cube/README.md
      - files/examples/shin2006/README.md
  - Trust:
      - overview.md
      - validation.md
      - limits.md
      - performance.md
  - Methods:
      - methods/wells.md
      - methods/processing.md
      - methods/horizons.md
      - methods/ties.md
      - methods/columns.md
      - methods/cubes.md
      - methods/inversion.md
      - methods/assessment.md
      - methods/modelling.md
      - methods/calibration.md
      - methods/earths.md
  - Reference:
      - inputs.md
      - settings.md
      - results.md
      - api.md
      - glossary.md
      - references.md
  - Develop:
      - architecture.md
      - plays.md
