name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

env:
  EVTKMEANS_CACHE: ${{ github.workspace }}/outputs/cache
  EVTKMEANS_DATA: ${{ github.workspace }}/outputs/cache/downloads

jobs:
  quick:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install --editable ".[dev]"
      - run: python -m pytest --numprocesses=2 --dist=worksteal -m "not full"
      - run: python run.py experiment=quick

  package:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: make lint site check-install

  # The downloads are a job of their own, so that a slow server takes no time from the checks.
  data:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    outputs:
      key: ${{ steps.key.outputs.key }}
    steps:
      - uses: actions/checkout@v6
      - id: key
        run: echo "key=data-$FILES" >> "$GITHUB_OUTPUT"
        env:
          FILES: ${{ hashFiles('conf/dataset/**', 'conf/images/**', 'datasets/suite.csv') }}
      - id: downloads
        uses: actions/cache/restore@v5
        with:
          path: outputs/cache/downloads
          key: ${{ steps.key.outputs.key }}
          restore-keys: data-
      - if: steps.downloads.outputs.cache-hit != 'true'
        uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - id: fetch
        if: steps.downloads.outputs.cache-hit != 'true'
        run: make data
      # After a failed download the rest is saved under another key, so that the next run goes on from it.
      - if: always() && steps.fetch.outcome != 'skipped'
        uses: actions/cache/save@v5
        with:
          path: outputs/cache/downloads
          key: >-
            ${{ steps.fetch.outcome == 'success' && steps.key.outputs.key
            || format('data-part-{0}-{1}', github.run_id, github.run_attempt) }}

  # Only the downloads are kept between runs, so each run trains the networks anew.
  measure:
    needs: data
    runs-on: ubuntu-latest
    timeout-minutes: ${{ matrix.targets == 'check-full' && 180 || 60 }}
    strategy:
      fail-fast: false
      matrix:
        # A push or a pull request gets the first list. The schedule, or a start by hand, the second.
        targets: >-
          ${{ fromJSON(contains(fromJSON('["push", "pull_request"]'), github.event_name)
          && '["check", "check-table1", "install-features test-full"]' || '["check-full"]') }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache/restore@v5
        with:
          path: outputs/cache/downloads
          key: ${{ needs.data.outputs.key }}
          fail-on-cache-miss: true
      # On Linux the usual PyTorch is built for CUDA, and would take most of the runner's disk.
      - if: matrix.targets != 'check'
        run: |
          make package
          .venv/bin/pip install torch torchvision --index-url https://download.pytorch.org/whl/cpu
      # In CI a test that would be skipped fails. The runner has a browser, but no LaTeX.
      - if: contains(matrix.targets, 'test-full')
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends \
            texlive-latex-recommended texlive-fonts-recommended texlive-publishers
      - run: make ${{ matrix.targets }}
