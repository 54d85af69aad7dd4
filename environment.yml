# conda env create && conda activate drbf && dvc repro --force
name: drbf
channels:
  - conda-forge
dependencies:
  - python=3.12  # Binder reads no range here; drbf runs on 3.11 and later
  - cvxpy>=1.6
  - dvc>=3.66,<4
  - filelock>=3.16
  - h5py>=3.11
  - ipykernel>=6.17.1
  - ipython>=7.34
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyter_client>=7.4.9
  - jupyter_core>=5.7
  - matplotlib>=3.9
  - nbformat>=5.10
  - numpy>=2.1
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.3
  - psutil>=5.9.5
  - ruamel.yaml>=0.18
  - ruamel.yaml.clib>=0.2.12
  - scipy>=1.15
  - seaborn>=0.13.2
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - jupyterlab>=4.2
  # for the checks
  - distributed>=2025.1
  - hypothesis>=6.100
  - nbval>=0.11
  - pytest>=8
  - pytest-xdist>=3.8
  - pip
  - pip:
      - sigmf>=1.2
      - soundfile>=0.13
      - doa-py>=0.5
      - hdf5storage>=0.2
      - pyargus>=1.1
      - -e .
