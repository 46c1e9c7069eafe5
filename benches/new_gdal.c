/* What gdal_viewshed does, for a GDAL that comes as a library alone. */
#include <gdal.h>
#include <gdal_alg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    if (argc != 8) {
        printf("%s\n", GDALVersionInfo("RELEASE_NAME"));
        return argc != 1;
    }
    GDALAllRegister();
    GDALDatasetH terrain = GDALOpen(argv[1], GA_ReadOnly);
    if (!terrain)
        return 1;
    GDALViewshedOutputType output = strcmp(argv[7], "GROUND") ? GVOT_NORMAL : GVOT_MIN_TARGET_HEIGHT_FROM_GROUND;
    GDALDatasetH result =
        GDALViewshedGenerate(GDALGetRasterBand(terrain, 1), "GTiff", argv[2], NULL, atof(argv[3]), atof(argv[4]),
                             atof(argv[5]), atof(argv[6]), 255, 0, 0, -1, 6.0 / 7, GVM_Edge, 0, NULL, NULL, output, NULL);
    if (!result)
        return 1;
    GDALClose(result);
    GDALClose(terrain);
    return 0;
}
