name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    env:
      PIP_EXTRA_INDEX_URL: https://download.pytorch.org/whl/cpu # torch without CUDA
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last one is the default.
          python-version: |
            3.13
            3.11
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site

  # To publish the manual, choose "GitHub Actions" as the source of Pages in the repository's
  # settings, and set the repository variable PUBLISH_DOCS to true.
  publish-docs:
    if: github.event_name == 'push' && vars.PUBLISH_DOCS == 'true'
    needs: checks
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
