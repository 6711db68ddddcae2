# Updates the data and republishes a site each month, on GitHub Pages. It does not run from here.
#
# 1. Copy it to .github/workflows/ in a repository of your own.
# 2. Under Settings > Pages, set the source to GitHub Actions.
# 3. Set the repository's variable PREMIA_SOURCE to git+URL@COMMIT, where URL is Premia's clone
#    address. The commit keeps the methods from changing unannounced.
# 4. Edit the views below, and run it once from the Actions tab.
name: publish

on:
  schedule:
    - cron: "23 7 8 * *" # a week into the month, to give the publishers time
  workflow_dispatch:

permissions:
  contents: write
  pages: write
  id-token: write

concurrency:
  group: publish

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
        with:
          ref: ${{ github.ref }} # the branch's tip, which a run just before may have moved
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install Premia
        env:
          PREMIA_SOURCE: ${{ vars.PREMIA_SOURCE }}
        run: python -m pip install "${PREMIA_SOURCE:?Set the variable PREMIA_SOURCE to git+URL@COMMIT}"
      # If a publisher fails, the run stops here and last month's site stays up.
      - run: premia update us comparisons
      - name: Publish
        run: >-
          premia publish site --title "The US equity premium"
          "/today?data=us&edition=2"
          "/valuation?data=us&edition=2"
          "/history?data=us&edition=2"
      # The next run finds the earlier months in this folder.
      - name: Keep the history
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git add site
          git diff --cached --quiet || git commit --message "Publish $(date -u +%F)"
          git push
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v5
