/* Generated mountains for the examples: ridged noise, in which slopes damp the finer octaves. */
#ifndef HILLS_H
#define HILLS_H

#include <math.h>
#include <stdint.h>

static double lattice(int64_t x, int64_t y) {
    uint64_t hash = (uint64_t)x * 0x9E3779B97F4A7C15u + (uint64_t)y * 0xC2B2AE3D27D4EB4Fu;
    hash = (hash ^ (hash >> 31)) * 0xD6E8FEB86659FD93u;
    return (double)((hash ^ (hash >> 29)) >> 40) / 8388608.0 - 1.0;
}

static double noise(double x, double y) {
    int64_t i = (int64_t)floor(x), j = (int64_t)floor(y);
    double u = x - (double)i, v = y - (double)j;
    u = u * u * (3 - 2 * u);
    v = v * v * (3 - 2 * v);
    return (lattice(i, j) * (1 - u) + lattice(i + 1, j) * u) * (1 - v) +
           (lattice(i, j + 1) * (1 - u) + lattice(i + 1, j + 1) * u) * v;
}

/* The height in metres of a cell 30 m wide. */
static float hills(uint64_t row, uint64_t col) {
    double x = (double)col / 330 + 7, y = (double)row / 330 + 3, height = 200, size = 900, rough = 1;
    for (int octave = 0; octave < 8; octave++) {
        double ridge = 1 - fabs(noise(x, y)), turned = 1.6 * x - 1.2 * y;
        height += size * rough * ridge * ridge;
        rough = fmin(1, 0.35 + rough * ridge * ridge);
        size *= 0.46;
        y = 1.2 * x + 1.6 * y;
        x = turned;
    }
    return (float)height;
}

#endif
