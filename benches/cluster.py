"""Two Dask workers against two threads, and what a country would cost."""

import functools

import dask.array as da
import terrasight
import terrasight.dask
from distributed import Client, LocalCluster

from .harness import HIMALAYA, Dem, Report, duration, timed

RADIUS = 500


def run(report: Report) -> None:
    heights = Dem(HIMALAYA).metres().astype("float32")[1048:3048, 1048:3048]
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
            (f"2000 × 2000 in tiles, radius {RADIUS} cells", heights, 90 * RADIUS),
            ("1500 × 1500 by sectors", heights[:1500, :1500], None),
        ]:
            lazy = terrasight.dask.total_viewshed(
                da.from_array(cells, chunks=500),
                cell_size=90,
                ellipsoid="WGS84",
                max_distance=radius,
            )

            threads = timed(
                functools.partial(
                    terrasight.total_viewshed,
                    cells,
                    cell_size=90,
                    ellipsoid="WGS84",
                    max_distance=radius,
                    threads=2,
                )
            )

            workers = timed(lazy.compute)
            rows.append(
                [
                    name,
                    duration(threads),
                    duration(workers),
                    report.target(name, 100 * threads / workers, 80, unit="%"),
                ]
            )

            rate = rate or cells.size / (2 * workers)

    report.table("Job|Two threads|Two one-thread workers|Their speed", rows)
    hours = 250_000e6 / 100 / rate / 3600

    report.text(
        f"A worker does {rate:,.0f} cells a second at that radius. At this rate a mountainous country of 250,000 km² at 10 m, "
        f"with a radius of {RADIUS / 100:g} km, costs {hours:.1f} core-hours: {60 * hours / 32:.0f} minutes on 32 cores."
    )
