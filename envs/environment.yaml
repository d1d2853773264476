# The same packages as `make` installs, in a conda environment:
#   conda env create -f envs/environment.yaml
#   conda run -n flexhouse pip install --no-deps PATH   (the flexhouse checkout, or its wheel)
name: flexhouse
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
