# This workflow has not been run on GitHub, and the project has not been run on Windows or macOS.
name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # the script clones the checkout
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run

  without-make:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: uv run --locked pytest -q -n auto --nbval --nbval-current-env notebooks drbf tests
      - run: uv run --locked dvc status --quiet
      - run: uv run --locked drbf reproduce runs/copy fig3 fig6
      - run: uv run --locked python tests/compare_tables.py runs/copy/figures figures --some
