# Publishes the manual, the library's pages and the playground on GitHub Pages.
name: site

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

jobs:
  publish:
    runs-on: ubuntu-latest
    environment: github-pages
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - id: pages
        uses: actions/configure-pages@v5
      - run: rustup default stable && rustup update stable
      - run: cargo xtask site --no-serve
        env:
          EO_SITE_BASE: ${{ steps.pages.outputs.base_path }}/
      - uses: actions/upload-pages-artifact@v4
        with: { path: web/dist }
      - uses: actions/deploy-pages@v4
