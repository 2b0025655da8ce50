# Runs scripts/test on each common system, with the Rust that the runner comes with.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: Linux x86-64, runner: ubuntu-24.04, backends: "scalar,portable,avx2" }
          - { system: Linux aarch64, runner: ubuntu-24.04-arm, backends: "scalar,portable" }
          - { system: macOS aarch64, runner: macos-15, backends: "scalar,portable" }
          - { system: Windows x86-64, runner: windows-2025, backends: "scalar,portable,avx2" }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: "21"
      # With CI set, the tests of the data loader would fail for want of PyTorch. Without it they are skipped.
      - run: env -u CI scripts/test
        shell: bash
        env:
          CARGO_INCREMENTAL: "0"
          HCURVE_REQUIRE_BACKENDS: ${{ matrix.backends }}
