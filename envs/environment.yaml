# For `snakemake --sdm conda` in a checkout. environment.post-deploy.sh installs the packages.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
