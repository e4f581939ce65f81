# conda env create -f envs/environment.yaml && conda activate fishmort
name: fishmort
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip: # conda runs pip in this file's folder
      - -r requirements.txt
      - -e ..
