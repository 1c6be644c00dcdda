# The engine on each platform, with the packages that the plugin installs there.
# This workflow has not been run yet.
name: Platforms

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  engine:
    name: ${{ matrix.platform }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: windows-x64, runner: windows-latest, python: "3.12" }
          - { platform: windows-x64, runner: windows-latest, python: "3.14" }
          - { platform: macos-arm64, runner: macos-latest, python: "3.12" }
          - { platform: macos-x64, runner: macos-15-intel, python: "3.12" }
          - { platform: linux-x64, runner: ubuntu-latest, python: "3.11" }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, python: "3.13" }
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Build and install the wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install --only-binary :all: -r pinned/${{ matrix.platform }}.txt dist/*.whl
      - name: Check the computer and run the demo, outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          peakshed doctor
          peakshed demo
      - name: Run the engine's tests
        # Without CI, the tests that need the real data or a browser skip.
        run: |
          python -m pip install -c pinned/${{ matrix.platform }}.txt "$(echo dist/*.whl)[dev]"
          CI= python -m pytest -n auto tests/gis tests/hydrology_core tests/peakshed tests/published

  lower-bounds:
    name: The oldest packages that pyproject.toml admits
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: |
          python -m pip install -r pinned/uv.txt
          uv venv
          uv pip install --only-binary :all: --resolution lowest-direct -r pyproject.toml
          .venv/bin/python -m peakshed --help
          .venv/bin/python -m peakshed doctor
