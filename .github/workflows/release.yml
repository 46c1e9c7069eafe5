# Builds the wheels with the scripts of `make dist`, tries each on its own system, and packs one QGIS ZIP.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, systems: linux-x86_64 linux-aarch64 windows-x86_64 }
          - { runner: macos-15, systems: macos-aarch64 macos-x86_64 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - run: scripts/setup.sh cross
      - run: scripts/platforms/wheel.sh ${{ matrix.systems }}
      - uses: actions/upload-artifact@v4
        with: { name: "wheels-${{ matrix.runner }}", path: target/dist/* }

  try:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - uses: actions/download-artifact@v5
        with: { pattern: wheels-*, path: dist, merge-multiple: true }
      - run: cargo test --locked --no-default-features
      - name: Try the wheel
        run: |
          python -m pip install numpy
          python -m pip install --no-index --find-links dist terrasight
          python -I -c "import doctest, terrasight; r = doctest.testmod(terrasight); assert r.attempted and not r.failed"

  pack:
    needs: try
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v5
        with: { pattern: wheels-*, path: dist, merge-multiple: true }
      - name: Pack the plugin
        env:
          EMAIL: ${{ vars.PLUGIN_EMAIL }}
          ADDRESS: ${{ github.server_url }}/${{ github.repository }}
        run: >
          python3 plugin/qgis/package.py dist/*.whl dist
          --email "$EMAIL" --homepage "$ADDRESS" --repository "$ADDRESS" --tracker "$ADDRESS/issues"
      - uses: actions/upload-artifact@v4
        with: { name: terrasight, path: dist/* }
