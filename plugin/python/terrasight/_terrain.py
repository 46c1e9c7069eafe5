"""A prepared terrain, and the analyses on it."""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _abi, _geo, _sky
from ._call import Call
from ._declarations import cell_type
from ._errors import ArgumentError
from ._grid import Grid, usable
from ._index import Index, WindowOptions, with_windows
from ._library import choice, library, new, whole
from ._observer import (
    Observer,
    Place,
    columns_of,
    group_names,
    link_columns,
    observer_structs,
    site_columns,
)
from ._options import (
    COUNT,
    FileOptions,
    GridOptions,
    RunOptions,
    SightOptions,
    TotalOptions,
    ViewshedOptions,
    cumulative_output,
    given,
    method_struct,
    total_struct,
    viewshed_struct,
)
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    class TerrainOptions(GridOptions, FileOptions, RunOptions, total=False):
        pass


LINK = np.dtype(
    [
        ("observer", "i8"),
        ("target", "i8"),
        ("visible", "?"),
        ("distance", "f8"),
        ("height_needed", "f8"),
    ]
    + [("in_limits", "?"), ("blocked_x", "f8"), ("blocked_y", "f8")]
)
RADIO_LINK = np.dtype(
    [*LINK.descr, ("clearance", "f8"), ("fresnel", "f8"), ("height_for_fresnel", "f8")]
)


class Terrain:
    """Heights that are prepared once, for any number of observers and threads.

    The array is used in place where its type and order allow, so do not change it meanwhile. Masked cells,
    NaN and `nodata` are voids.

    The heights may also be a path, a rasterio dataset that stays open, or a DataArray. Rasters then come back as
    DataArrays, and tables as GeoDataFrames.
    """

    _source: _geo.Source | None = None

    def __init__(self, heights: Any, **options: Unpack[TerrainOptions]) -> None:
        heights, options = _geo.opened(heights, options)
        run = {name: value for name, value in options.items() if name in RunOptions.__annotations__}
        rest: Any = {name: value for name, value in options.items() if name not in run}
        call = Call(given(run, RunOptions))

        if isinstance(heights, _geo.Source):
            self._source = heights
            grid = heights.grid(rest)
            if not isinstance(heights.whole, np.ndarray):
                self._open(grid, call, "terrain_from_windows")
                return
            self._heights = array = usable(heights.whole.astype(grid.dtype, copy=False))
        else:
            self._heights = array = usable(heights)
            grid = Grid(array.shape, array.dtype, **rest)

        stride = array.strides[0] // array.itemsize
        size = max(0, (len(array) - 1) * stride + array.shape[1]) * array.itemsize
        self._open(grid, call, "terrain_new", array.ctypes.data, size, stride)

    @classmethod
    def from_rows(
        cls, grid: Grid, read: Callable[[Window], ArrayLike], **options: Unpack[RunOptions]
    ) -> Terrain:
        """Prepares a terrain of any size. `read` gives the heights of a window, each row once, top to bottom."""
        terrain = cls.__new__(cls)
        call = Call(given(options, RunOptions))
        terrain._open(grid, call, "terrain_from_rows", call.reader(grid._checked(read)), None)
        return terrain

    @classmethod
    def from_windows(
        cls,
        grid: Grid,
        read: Callable[[Window], ArrayLike],
        index: Index | None = None,
        **options: Unpack[WindowOptions],
    ) -> Terrain:
        """Prepares a terrain of any size without scratch. `read` gives any window, for as long as the terrain is used.

        With an `index` from `prepare`, only the windows that an analysis needs are ever read.
        """
        own = given(options, WindowOptions)
        return cls._of(with_windows(grid, read, index, own), own)

    @classmethod
    def _of(cls, grid: Grid, options: Mapping[str, Any]) -> Terrain:
        """The terrain of a grid which has its windows or its source."""
        terrain = cls.__new__(cls)
        terrain._open(grid, Call(options), "terrain_from_windows")
        return terrain

    def _open(self, grid: Grid, call: Call, function: str, *arguments: Any) -> None:
        self.grid = grid
        self._handle = ctypes.c_void_p()
        # At exit another thread may still be using it, and the system takes it back anyway.
        weakref.finalize(self, library().terrasight_terrain_free, self._handle).atexit = False
        call(function, grid._struct, *arguments, call.run, ctypes.byref(self._handle))

    def __reduce__(self) -> Any:
        raise TypeError("a Terrain cannot be copied or pickled; send its heights instead")

    def _observer_structs(
        self, places: Iterable[Place], own: Mapping[str, Any], *purpose: str
    ) -> tuple[Any, int]:
        structs = observer_structs(places, own, self.grid, Call(own), *purpose)

        if "snap_highest" in own:
            if purpose[:1] in [(), ("horizon",), ("site",)]:
                raise ArgumentError("snap_highest is for cumulative and intervisibility")

            radius = own["snap_highest"]
            Call(own)(
                "observers_snap", self._handle, structs, len(structs), radius, method_struct(own)
            )
        return structs, len(structs)

    def _raster(self, cells: np.ndarray, name: str, window: Any = None) -> Any:
        return cells if self._source is None else self._source.raster(cells, name, window)

    def _sample(
        self, at: tuple[float, float], indices: np.ndarray, own: Mapping[str, Any]
    ) -> tuple[np.ndarray, float]:
        """1 for each of the cells with the ascending uint64 `indices` that is visible, and the m² of all that are."""
        seen = np.empty(len(indices), np.uint8)
        summary = new(_abi.Summary)
        call = Call(own)
        view = self._observer_structs([Observer(at=at)], own)[0], method_struct(own), call.run

        call(
            "viewshed_sample",
            self._handle,
            *view,
            indices.ctypes.data,
            len(indices),
            seen.ctypes.data,
            summary,
        )
        return seen, summary.visible_area

    def viewshed(
        self,
        observer: Place | None = None,
        *,
        at: tuple[float, float] | None = None,
        out: np.ndarray | None = None,
        **options: Unpack[ViewshedOptions],
    ) -> Any:
        """What one observer sees: uint8 with 1, 0 and 255 for nodata, or float32 for the other outputs.

        `out` is an array of the grid's shape and that type to fill, in place of a new one.
        """
        own = given(options, ViewshedOptions)
        (struct, cell) = viewshed_struct(own)
        call = Call(own)
        cells = np.empty(self.grid.shape, cell) if out is None else out

        if (cells.shape, cells.dtype) != (self.grid.shape, cell) or not (
            cells.flags.c_contiguous and cells.flags.writeable
        ):
            raise ArgumentError(
                f"out has to be a writable, contiguous array of {self.grid.shape} cells of {cell}"
            )

        structs, _ = self._observer_structs(_geo.one(observer, at, own, self.grid), own)
        call(
            "viewshed",
            self._handle,
            structs,
            struct,
            call.run,
            cells.ctypes.data,
            cells.nbytes,
            None,
        )
        return self._raster(cells, own.get("output", "visible"))

    def total_viewshed(self, **options: Unpack[TotalOptions]) -> Any:
        """How much an observer sees from every cell, as float32; by default the area in m²."""
        own = given(options, TotalOptions)
        struct = total_struct(own)
        call = Call(own)
        cells = np.empty(
            np.minimum(own.get("window", self.grid.shape)[-2:], self.grid.shape), np.float32
        )
        call(
            "total_viewshed", self._handle, struct, call.run, cells.ctypes.data, cells.nbytes, None
        )
        return self._raster(cells, own.get("output", "area"), own.get("window"))

    def sky(self, **options: Unpack[_sky.SkyOptions]) -> Any:
        """Horizons, the sky view, shadows or hours of sun: uint8 for "sunlit", and else float32."""
        own = given(options, _sky.SkyOptions)
        area = _geo.cells_of(own.get("area"), own, self.grid, self._source)
        return _sky.placed(
            self._source, _sky.compute(self.grid, own, area, handle=self._handle), own
        )

    def cumulative(
        self,
        observers: Iterable[Place],
        output: str = COUNT,
        *,
        area: ArrayLike | None = None,
        **options: Unpack[SightOptions],
    ) -> Any:
        """The cumulative viewshed: uint32 for "count", "nearest" and "groups", and else float32.

        The default is "count", or "weight" with a `falloff`. Cells outside `area` are nodata.
        """
        output = cumulative_output(output, options)
        cells = np.empty(self.grid.shape, cell_type("cumulative", output))
        self.cumulative_stream(
            observers,
            lambda window, rows: np.copyto(cells[window.slices], rows),
            output,
            area=area,
            **options,
        )
        return self._raster(cells, output)

    def cumulative_stream(
        self,
        observers: Iterable[Place],
        write: Callable[[Window, np.ndarray], object],
        output: str = COUNT,
        *,
        area: ArrayLike | None = None,
        **options: Unpack[SightOptions],
    ) -> np.ndarray:
        """Gives `write` the rows of `cumulative`. Returns the m² that each observer sees, NaN if it is skipped."""
        own = given(options, SightOptions)
        output = cumulative_output(output, own)
        observers = _geo.resolve_observers(observers, own, self.grid, "cumulative", output)
        structs, count = self._observer_structs(observers, own, "cumulative", output)
        call = Call(own)
        areas = np.empty(count)

        rows = call.writer(cell_type("cumulative", output), write)
        kind = choice("cumulative_output", output)

        struct = method_struct(own)
        mask = _geo.cells_of(area, own, self.grid, self._source)
        if mask is not None:
            struct.area = mask.ctypes.data
            struct.area_size = mask.size

        call(
            "cumulative",
            self._handle,
            structs,
            count,
            kind,
            struct,
            call.run,
            rows,
            None,
            areas.ctypes.data,
        )
        return areas

    def groups(self, observers: Iterable[Place], **options: Unpack[SightOptions]) -> list[str]:
        """The names of the groups in the order of their bits. It takes the keywords of `cumulative`, and logs nothing."""
        own = {**given(options, SightOptions), "log": lambda *_: None}
        return group_names(
            _geo.resolve_observers(observers, own, self.grid, "cumulative", "groups"),
            own,
            self.grid,
        )

    def intervisibility(
        self,
        observers: Iterable[Place],
        targets: Iterable[Place] | None = None,
        *,
        target_field: Mapping[str, str] | None = None,
        pairs: str = "all",
        mutual: bool = False,
        **options: Unpack[SightOptions],
    ) -> Any:
        """A record for each ordered pair of observers, or of an observer and a target.

        `target_field` is to the targets what `field` is to the observers. `pairs` may be "in-limits" or "visible",
        and then pairs beyond the maximum distance cost nothing. With a `frequency`, each also has `clearance`,
        `fresnel` and `height_for_fresnel`. With `mutual`, each observer is as high as a target as it is as an observer.
        """
        own = given(options, SightOptions)
        call = Call(own)
        links = []
        record = RADIO_LINK if "frequency" in own else LINK

        def keep(observer: int, target: int, sight: Any) -> None:
            s = sight[0]
            seen = s.visible and s.within_limits
            blocked = (s.obstruction_x, s.obstruction_y)

            link = (
                observer,
                target,
                seen,
                s.distance,
                s.height_needed,
                s.within_limits,
                *blocked,
                s.clearance,
                s.fresnel,
                s.height_for_fresnel,
            )

            links.append(link[: len(record.descr)])

        purpose = "network" if targets is None else "viewshed"
        observers = _geo.resolve_observers(observers, own, self.grid, purpose)

        if targets is not None:
            for_targets = {**own, "field": target_field}
            targets = _geo.resolve_observers(
                targets, for_targets, self.grid, "targets", name="the targets"
            )

        resolved = self._observer_structs(observers, own, purpose)
        link = call.callback(_abi.LinkCallback, keep)

        # A target height of 0 leaves the observer's in force, and says that the user has given one.
        theirs = {
            "field": target_field,
            "log": own.get("log"),
            "target_height": 0 if own.get("target_height") else None,
        }

        ends = (
            (None, 0)
            if targets is None
            else self._observer_structs(targets, given(theirs, SightOptions), "targets")
        )

        struct = method_struct(own)
        struct.pairs = choice("pairs", pairs)
        struct.mutual = bool(mutual)
        call("intervisibility", self._handle, *resolved, *ends, struct, call.run, link, None)
        table = np.array(links, record)

        if self._source is None:
            return table

        starts = self._places_of(resolved[0])
        finishes = starts if targets is None else self._places_of(ends[0])

        columns = link_columns(table, observers, targets or observers)
        return self._source.lines(columns, starts[table["observer"]], finishes[table["target"]])

    def _places_of(self, structs: Any) -> np.ndarray:
        """The map coordinates of observers."""
        places = [
            self.grid._centre(one.row, one.col) if one.by_cell else (one.x, one.y)
            for one in structs
        ]
        return np.array(places, float).reshape(-1, 2)

    def _records(
        self, kind: Any, callback: Any, own: Mapping[str, Any], function: str, *arguments: Any
    ) -> np.ndarray:
        """Calls a function that gives structs of one `kind` to a `callback`, and gathers them."""
        call = Call(own)
        fields = kind._fields_[1:]
        records = []

        def keep(record: Any) -> None:
            records.append(tuple(getattr(record[0], name) for name, _ in fields))

        rest = method_struct(own), call.run, call.callback(callback, keep), None
        call(function, self._handle, *arguments, *rest)
        return np.array(records, fields)

    def horizon(
        self,
        observer: Place | None = None,
        *,
        at: tuple[float, float] | None = None,
        step: float = 1.0,
        **options: Unpack[SightOptions],
    ) -> Any:
        """The skyline: records of azimuth, angle, distance, x and y, every `step` degrees."""
        own = given(options, SightOptions)
        structs, _ = self._observer_structs(
            _geo.one(observer, at, own, self.grid, "horizon"), own, "horizon"
        )
        table = self._records(
            _abi.SkylinePoint, _abi.SkylineCallback, own, "horizon", structs, step
        )
        return table if self._source is None else self._source.points(columns_of(table))

    def site(
        self,
        *,
        towers: int | None = None,
        coverage: float | None = None,
        candidates: Iterable[Place] | None = None,
        area: ArrayLike | None = None,
        **options: Unpack[SightOptions],
    ) -> Any:
        """The towers that see the most of the terrain, or of the true cells of `area`, in the order of their gain."""
        own = given(options, SightOptions)
        if (towers is None) == (coverage is None):
            raise ArgumentError("give either towers or coverage")

        candidates = (
            None
            if candidates is None
            else _geo.resolve_observers(candidates, own, self.grid, "site", name="the candidates")
        )

        structs, count = self._observer_structs(
            [(0, 0)] if candidates is None else candidates, own, "site"
        )
        if count == 0:
            raise ArgumentError("there is no candidate; give at least one")

        mask = _geo.cells_of(area, own, self.grid, self._source)
        goal = (0, coverage) if towers is None else (whole("towers", towers, 1), 0)
        cells = (None, 0) if mask is None else (mask.ctypes.data, mask.size)

        table = self._records(
            _abi.Tower,
            _abi.TowerCallback,
            own,
            "site",
            structs,
            0 if candidates is None else count,
            *goal,
            *cells,
        )

        return (
            table if self._source is None else self._source.points(site_columns(table, candidates))
        )
