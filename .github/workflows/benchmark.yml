# Times the NEON kernels against their rivals on real processors. The tables are in the log and on the run's summary page.
name: Benchmark on aarch64

on:
  push:
    tags: ["*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  speed:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    defaults:
      run:
        # Naming the shell turns on pipefail, so that a failed benchmark fails its step.
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install the one rival outside Rust
        run: python3 -m pip install hilbertsfc
      - name: Name the processor and the compiler
        run: |
          if [[ $RUNNER_OS == macOS ]]; then sysctl machdep.cpu.brand_string; else lscpu; fi
          rustc --version
      - name: Print the tables
        run: cargo bench --locked -p hcurve-benches --bench speed | tee -a "$GITHUB_STEP_SUMMARY"
