name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  quick:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install --editable ".[dev]"
      - run: python -m pytest --numprocesses=2 --dist=loadfile -m "not full"
      - run: python run.py experiment=quick seeds=2

  make:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        targets: [lint site check-install, data check install-features test-full]
    env:
      EVTKMEANS_CACHE: ${{ github.workspace }}/outputs/cache
      EVTKMEANS_DATA: ${{ github.workspace }}/outputs/cache/downloads
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - if: contains(matrix.targets, 'data')
        uses: actions/cache@v4
        with:
          path: outputs/cache/downloads
          key: data-${{ hashFiles('conf/dataset/**', 'conf/images/**', 'datasets/suite.csv') }}
      # In CI a test that would be skipped fails. The runner has a browser, but no LaTeX.
      - if: contains(matrix.targets, 'test-full')
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends \
            texlive-latex-recommended texlive-fonts-recommended texlive-publishers
      - run: make ${{ matrix.targets }}
