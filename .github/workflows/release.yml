# Runs scripts/release on each common system, and keeps the results as artifacts of the run. It publishes nothing.
name: Release artifacts

on:
  push:
    tags: ["*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: source, runner: ubuntu-24.04, products: source }
          - { name: linux-x86-64, runner: ubuntu-24.04, products: wheel binary }
          - { name: linux-aarch64, runner: ubuntu-24.04-arm, products: wheel binary }
          - { name: macos-x86-64, runner: macos-15-intel, products: wheel binary }
          - { name: macos-aarch64, runner: macos-15, products: wheel binary }
          - { name: windows-x86-64, runner: windows-2025, products: wheel binary }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: scripts/release ${{ matrix.products }}
        shell: bash
      - uses: actions/upload-artifact@v7
        with:
          name: hcurve-${{ matrix.name }}
          path: dist
          if-no-files-found: error
