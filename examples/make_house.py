"""Writes house.tif: a surface model of a house with a chimney, and of a tree, in cells of 20 cm."""

import numpy as np
from osgeo import gdal

SIZE = 0.2
south, east = SIZE * np.indices((130, 170))

# The ridge runs from west to east, 9 m up, and the roof slopes by 40°.
roof = 9 - np.tan(np.radians(40)) * abs(south - 16)
heights = np.where((abs(south - 16) < 4.5) & (abs(east - 15) < 8), roof, 0)
heights[(abs(south - 18.5) < 0.5) & (abs(east - 11) < 0.5)] = 10

crown = 9 - (south - 21) ** 2 - (east - 28) ** 2
heights = np.where(crown > 0, 9 + np.sqrt(abs(crown)), heights)

dataset = gdal.GetDriverByName("GTiff").Create("house.tif", 170, 130, 1, gdal.GDT_Float32)
dataset.SetGeoTransform((600_000, SIZE, 0, 5_340_000, 0, -SIZE))
dataset.SetProjection("EPSG:32633")
dataset.WriteArray(heights)
dataset.FlushCache()
