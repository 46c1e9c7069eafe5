"""Two Dask workers against two threads, and what a country would cost."""

import functools

import dask.array as da
import numpy as np
import terrasight
import terrasight.dask
from distributed import Client, LocalCluster

from .harness import HIMALAYA, Dem, Report, duration, timed

RADIUS = 300
ROUNDS = 3


def run(report: Report) -> None:
    heights = Dem(HIMALAYA).metres().astype("float32")[1448:2648, 1448:2648]
    rows = []
    rate = 0.0

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=".",
    )

    with cluster, Client(cluster):
        terrasight.dask.total_viewshed(
            da.from_array(heights[:64, :64], chunks=16), cell_size=90, max_distance=900
        ).compute()

        for name, cells, radius in [
            (f"1200 × 1200 in tiles, radius {RADIUS} cells", heights, 90 * RADIUS),
            ("800 × 800 by sectors", heights[:800, :800], None),
        ]:
            lazy = terrasight.dask.total_viewshed(
                da.from_array(cells, chunks=RADIUS),
                cell_size=90,
                ellipsoid="WGS84",
                max_distance=radius,
            )

            in_threads = functools.partial(
                terrasight.total_viewshed,
                cells,
                cell_size=90,
                ellipsoid="WGS84",
                max_distance=radius,
                threads=2,
            )

            # They take turns, so that drift hits both alike.
            times = [[timed(in_threads), timed(lazy.compute)] for _ in range(ROUNDS)]
            threads, workers = np.median(times, axis=0)
            rows.append(
                [
                    name,
                    duration(threads),
                    duration(workers),
                    report.goal(name, 100 * threads / workers, 80, unit="%"),
                ]
            )

            rate = rate or cells.size / (2 * workers)

    report.table("Job|Two threads|Two one-thread workers|Their speed", rows)
    hours = 250_000e6 / 100 / rate / 3600

    report.text(
        f"A worker does {rate:,.0f} cells a second at that radius. At this rate a mountainous country of 250,000 km² at 10 m, "
        f"with a radius of {RADIUS / 100:g} km, costs {hours:.1f} core-hours: {60 * hours / 32:.0f} minutes on 32 cores."
    )
