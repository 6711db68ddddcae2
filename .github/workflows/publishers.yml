# Tries the publishers' live addresses, which no test contacts. A failure means that one has moved
# or has changed its layout.
name: publishers

on:
  schedule:
    - cron: "17 6 * * 2"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  update:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --constraint requirements.txt .
      - name: Fetch every set
        shell: bash
        run: premia update | tee update.txt
      - name: Fail if a source has stopped updating, or a splice was refused
        run: "! grep -E 'stopped updating|are not used' update.txt"
      - run: premia run today us
