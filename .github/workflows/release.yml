# Builds the wheel and the QGIS ZIP on each system, tries the wheel there, and keeps both as artifacts.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, platform: manylinux_2_35_x86_64 }
          - { runner: macos-14, platform: macosx_11_0_arm64 }
          - { runner: windows-2022, platform: win_amd64 }
    runs-on: ${{ matrix.runner }}
    env:
      TERRASIGHT_WHEEL_PLATFORM: ${{ matrix.platform }}
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - run: cargo test --locked --no-default-features
      - run: python -m pip install build && python -m build --wheel --outdir dist
      - run: python plugin/qgis/package.py dist/*.whl dist
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python -I -c "import doctest, terrasight; assert doctest.testmod(terrasight) == (0, 2)"
      - uses: actions/upload-artifact@v4
        with:
          name: terrasight-${{ matrix.platform }}
          path: dist/*
