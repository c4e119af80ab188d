# A tag such as v0.1.0 builds every package, tries each on its platform, and drafts a release with them.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        platform: [linux-x64, linux-arm64, win32-x64, darwin-x64, darwin-arm64]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - name: The tag is the version
        run: grep --line-regexp --fixed-strings "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - run: rustup default stable && rustup update stable
      - run: cargo xtask dist --platform ${{ matrix.platform }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist

  try:
    needs: build
    strategy:
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-latest }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm }
          - { platform: win32-x64, runner: windows-latest }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-latest }
    runs-on: ${{ matrix.runner }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/download-artifact@v5
        with:
          name: ${{ matrix.platform }}
          path: dist
      - id: packages
        run: node -p '"url=" + url.pathToFileURL("dist")' >> "$GITHUB_OUTPUT"
      - uses: ./
        with:
          packages: ${{ steps.packages.outputs.url }}
          args: check examples
      - run: eo run examples/current/basics/hello.eo && eo test examples

  publish:
    needs: try
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: platforms
      - name: Gather the packages, with one list of checksums
        run: |
          mkdir dist
          for folder in platforms/*; do cp "$folder"/* dist; done
          cd dist
          rm SHA256SUMS
          sha256sum -- * > ../SHA256SUMS
          mv ../SHA256SUMS .
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
