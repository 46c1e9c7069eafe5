"""Runs topocalc or Whitebox for 16 azimuths, in the peers' own Python, and prints the CPU seconds."""

import sys
import time

import numpy as np

AZIMUTHS = 22.5 * np.arange(16)


def topocalc() -> float:
    from topocalc.horizon import horizon

    heights = np.load("heights.npy").astype(float)

    # Its azimuths run from south through east, and it gives the cosine of the angle from the zenith.
    start = time.process_time()
    cosines = [horizon(180 - azimuth, heights, 30.0) for azimuth in AZIMUTHS]
    seconds = time.process_time() - start

    np.save("topocalc.npy", np.degrees(np.arcsin(cosines)))
    return seconds


def whitebox() -> float:
    import whitebox_workflows

    tools = whitebox_workflows.WbEnvironment()
    start = time.process_time()
    dem = tools.read_raster("plain.tif")

    for index, azimuth in enumerate(AZIMUTHS):
        tools.terrain.visibility.horizon_angle(
            dem=dem, azimuth=float(azimuth), output=f"whitebox{index}.tif"
        )
    return time.process_time() - start


if __name__ == "__main__":
    print({"topocalc": topocalc, "whitebox": whitebox}[sys.argv[1]]())
