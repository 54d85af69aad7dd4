# conda env create && conda activate drbf && dvc repro --force
name: drbf
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cvxpy>=1.6
  - dvc>=3.66,<4
  - h5py>=3.11
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - matplotlib>=3.9
  - nbformat>=5.10
  - numpy>=2.1
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.3
  - ruamel.yaml>=0.18
  - scipy>=1.15
  - seaborn>=0.13.2
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - jupyterlab>=4.2
  - pip
  - pip:
      - sigmf>=1.2
      - soundfile>=0.13
      - -e .
