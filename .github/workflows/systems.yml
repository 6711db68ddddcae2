# Installs the wheel, and takes the main journey on each system.
name: systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  journey:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Build the wheel and install it
        run: |
          python -m pip install --constraint requirements-dev.txt build playwright
          python -m build --wheel
          python -m pip install --constraint requirements.txt dist/*.whl
      - name: Install Chromium
        run: python -m playwright install --with-deps chromium
      - name: Take the journey
        run: python tests/systems/journey.py premia
