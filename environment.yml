# conda env create -f environment.yml && conda activate clathra && pip install --no-deps -e .
name: clathra
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - snakemake-minimal>=9.20,<10
  - snakemake-executor-plugin-slurm>=2.0
  - snakemake-executor-plugin-cluster-generic>=1.0
  - numpy>=2.0
  - pandas>=2.2
  - scipy>=1.14
  - segyio>=1.9.13
  - lasio>=0.32
  - numba>=0.61
  - psutil>=5.9
  - gsw>=3.6
  - xarray>=2025.1
  - h5netcdf>=1.4
  - h5py>=3.12
  - pydantic>=2.10
  - pyyaml>=6.0
  - python-calamine>=0.3
  - charset-normalizer>=3.4
  - pyproj>=3.7
  - shapely>=2.0
  - rasterio>=1.4
  - salib>=1.5
  - scikit-learn>=1.7
  - threadpoolctl>=3.5
  - dlisio>=1.0
  - wellpathpy>=0.5
  - matplotlib-base>=3.10
  - cmcrameri>=1.9
  - jinja2>=3.1
