// terrasight for C++17: the C API with types that free what they own, exceptions and lambdas. MIT licence.
//
// Each struct here is its C struct with every field at its default, so terrasight.h documents the fields. For any
// other C function, pass Terrain::get() and give its status to check().
#ifndef TERRASIGHT_HPP
#define TERRASIGHT_HPP

#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "terrasight.h"

namespace terrasight {

/// A failed call, with the library's message.
class Error : public std::runtime_error {
public:
    Error(terrasight_status status, const char *message) : std::runtime_error(message), status_(status) {}

    terrasight_status status() const noexcept { return status_; }

private:
    terrasight_status status_;
};

/// Throws an Error unless a C function succeeded.
inline void check(terrasight_status status)
{
    if (status != TERRASIGHT_OK)
        throw Error(status, terrasight_last_error());
}

namespace detail {

/// A C struct that starts with its defaults. It adds no member, so an array of them is an array of the C struct.
template <class Struct, terrasight_status (*init)(Struct *, size_t)>
struct Prepared : Struct {
    Prepared() : Struct() { check(init(this, sizeof(Struct))); }
};

template <class Height>
constexpr terrasight_sample_type sample_type()
{
    if constexpr (std::is_same_v<Height, int16_t>) {
        return TERRASIGHT_INT16;
    } else if constexpr (std::is_same_v<Height, uint16_t>) {
        return TERRASIGHT_UINT16;
    } else if constexpr (std::is_same_v<Height, int32_t>) {
        return TERRASIGHT_INT32;
    } else if constexpr (std::is_same_v<Height, float>) {
        return TERRASIGHT_FLOAT32;
    } else {
        static_assert(std::is_same_v<Height, double>, "heights are int16_t, uint16_t, int32_t, float or double");
        return TERRASIGHT_FLOAT64;
    }
}

} // namespace detail

using Grid = detail::Prepared<terrasight_grid, terrasight_grid_init>;
using Observer = detail::Prepared<terrasight_observer, terrasight_observer_init>;
using Options = detail::Prepared<terrasight_options, terrasight_options_init>;
using Sight = detail::Prepared<terrasight_sight, terrasight_sight_init>;
using SkyOptions = detail::Prepared<terrasight_sky_options, terrasight_sky_options_init>;
using TotalOptions = detail::Prepared<terrasight_total_options, terrasight_total_options_init>;
using ProfilePoint = terrasight_profile_point;
using SkylinePoint = terrasight_skyline_point;
using Tower = terrasight_tower;
using Window = terrasight_window;

/// An observer or a target at map coordinates.
inline Observer at(double x, double y)
{
    Observer observer;
    observer.x = x;
    observer.y = y;
    return observer;
}

/// What a call may use. Zero and empty mean the default.
struct Run {
    uint64_t threads = 0;
    uint64_t memory = 0;
    std::string scratch;
    /// Takes the share of the work that is done, and returns false to cancel.
    std::function<bool(double)> progress;
};

namespace detail {

/// One call into the library. An exception must not unwind through the library, so one from a callback stops the call
/// and is thrown again when that has returned.
class Call {
public:
    explicit Call(const Run &run = {}) : progress_(run.progress)
    {
        run_.threads = run.threads;
        run_.memory = run.memory;
        run_.scratch = run.scratch.empty() ? nullptr : run.scratch.c_str();
        run_.progress = progress_ ? report : nullptr;
        run_.progress_data = this;
    }

    Call(const Call &) = delete;
    Call &operator=(const Call &) = delete;

    const terrasight_run *run() const { return &run_; }

    /// Runs a callback's work, and gives the code for the library.
    template <class Work>
    int32_t guard(Work &&work) noexcept
    {
        try {
            work();
            return 0;
        } catch (...) {
            if (!thrown_)
                thrown_ = std::current_exception();
            return 1;
        }
    }

    void finish(terrasight_status status) const
    {
        if (thrown_)
            std::rethrow_exception(thrown_);
        check(status);
    }

private:
    static int32_t report(void *data, double done)
    {
        Call &call = *static_cast<Call *>(data);
        bool goes_on = false;

        call.guard([&] { goes_on = call.progress_(done); });
        return !goes_on;
    }

    std::function<bool(double)> progress_;
    Prepared<terrasight_run, terrasight_run_init> run_;
    std::exception_ptr thrown_;
};

/// A lambda as a C callback, whose `data` is the address of this struct.
template <class Function>
struct Callback {
    Call &call;
    Function function;

    template <class... Arguments>
    static int32_t invoke(void *data, Arguments... arguments)
    {
        Callback &self = *static_cast<Callback *>(data);
        return self.call.guard([&] { self.function(arguments...); });
    }
};

template <class Function>
Callback<Function> callback(Call &call, Function function)
{
    return {call, std::move(function)};
}

} // namespace detail

/// Heights that are prepared once, for any number of calls and threads.
class Terrain {
public:
    /// Opens a raster file, with the command's options as JSON. The engine without GDAL throws an Error.
    static Terrain open(const std::string &file, const std::string &options = "{}", const Run &run = {})
    {
        detail::Call call(run);
        terrasight_terrain *made = nullptr;
        const auto status = terrasight_terrain_open(nullptr, file.c_str(), options.c_str(), call.run(), &made);

        Terrain terrain(made);
        call.finish(status);
        return terrain;
    }

    /// Takes over heights, row by row. Their type takes the place of the grid's `sample_type`.
    template <class Height>
    Terrain(Grid grid, std::vector<Height> heights, const Run &run = {})
    {
        const auto kept = std::make_shared<std::vector<Height>>(std::move(heights));
        heights_ = kept;
        grid.sample_type = detail::sample_type<Height>();

        detail::Call call(run);
        terrasight_terrain *made = nullptr;
        const size_t bytes = kept->size() * sizeof(Height);
        const auto status = terrasight_terrain_new(&grid, kept->data(), bytes, 0, call.run(), &made);

        handle_.reset(made);
        call.finish(status);
    }

    /// Reads a terrain of any size through `read(const Window &, Height *)`, which fills the window.
    template <class Height, class Read>
    static Terrain from_rows(Grid grid, Read &&read, const Run &run = {})
    {
        grid.sample_type = detail::sample_type<Height>();

        detail::Call call(run);
        auto rows = detail::callback(call, [&](const Window *window, void *heights) { read(*window, static_cast<Height *>(heights)); });
        terrasight_terrain *made = nullptr;
        const auto status = terrasight_terrain_from_rows(&grid, rows.invoke, &rows, call.run(), &made);

        Terrain terrain(made);
        call.finish(status);
        return terrain;
    }

    const terrasight_terrain *get() const noexcept { return handle_.get(); }

    Grid grid() const
    {
        Grid described;
        check(terrasight_terrain_grid(get(), &described));
        return described;
    }

    /// The height of the ground at map coordinates, in metres.
    double height(double x, double y) const
    {
        double ground;
        check(terrasight_terrain_height(get(), x, y, &ground, nullptr));
        return ground;
    }

    /// The cells of the grid, row by row. `Cell` is uint8_t for TERRASIGHT_OUTPUT_VISIBLE, and else float.
    template <class Cell = uint8_t>
    std::vector<Cell> viewshed(const Observer &observer, const Options &options = {}, const Run &run = {}) const
    {
        static_assert(std::is_same_v<Cell, uint8_t> || std::is_same_v<Cell, float>);
        if (std::is_same_v<Cell, uint8_t> != (options.output == TERRASIGHT_OUTPUT_VISIBLE))
            throw Error(TERRASIGHT_ERROR_ARGUMENT, "cells are uint8_t for the output visible, and else float");

        const Grid described = grid();
        Window window;
        check(terrasight_viewshed_window(&described, &observer, &options, &window));

        detail::Call call(run);
        std::vector<Cell> cells(window.rows * window.cols);
        const size_t bytes = cells.size() * sizeof(Cell);
        call.finish(terrasight_viewshed(get(), &observer, &options, call.run(), cells.data(), bytes, nullptr));
        return cells;
    }

    std::vector<float> total_viewshed(const TotalOptions &options = {}, const Run &run = {}) const
    {
        const Grid described = grid();
        const Window &part = options.window;

        detail::Call call(run);
        std::vector<float> cells(part.rows ? part.rows * part.cols : described.rows * described.cols);
        call.finish(terrasight_total_viewshed(get(), &options, call.run(), cells.data(), cells.size() * sizeof(float), nullptr));
        return cells;
    }

    /// Gives `write(const Window &, const void *cells)` the rows, and returns the area that each observer sees.
    template <class Write>
    std::vector<double> cumulative(const std::vector<Observer> &observers, terrasight_cumulative_output output, Write &&write,
                                   const Options &options = {}, const Run &run = {}) const
    {
        detail::Call call(run);
        auto rows = detail::callback(call, [&](const Window *window, const void *cells) { write(*window, cells); });
        std::vector<double> areas(observers.size());

        call.finish(terrasight_cumulative(get(), observers.data(), observers.size(), output, &options, call.run(),
                                          rows.invoke, &rows, areas.data()));
        return areas;
    }

    /// Gives `write(size_t band, const Window &, const float *cells)` the rows of each band.
    template <class Write>
    void sky(Write &&write, const SkyOptions &options = {}, const Run &run = {}) const
    {
        detail::Call call(run);
        auto rows = detail::callback(call, [&](uint64_t band, const Window *window, const float *cells) { write(band, *window, cells); });

        call.finish(terrasight_sky(get(), &options, call.run(), rows.invoke, &rows));
    }

    Sight line_of_sight(const Observer &observer, const Observer &target, const Options &options = {}) const
    {
        Sight sight;
        check(terrasight_line_of_sight(get(), &observer, &target, &options, &sight));
        return sight;
    }

    /// Gives `keep(const ProfilePoint &)` the ground along a link, from the observer on.
    template <class Keep>
    Sight profile(const Observer &observer, const Observer &target, Keep &&keep, const Options &options = {}) const
    {
        detail::Call call;
        auto points = detail::callback(call, [&](const ProfilePoint *point) { keep(*point); });
        Sight sight;

        call.finish(terrasight_profile(get(), &observer, &target, &options, points.invoke, &points, &sight));
        return sight;
    }

    /// Gives `keep(size_t index, const terrasight_sight &)` the link from each observer to the target of its index.
    template <class Keep>
    void lines_of_sight(const std::vector<Observer> &observers, const std::vector<Observer> &targets, Keep &&keep,
                        const Options &options = {}, const Run &run = {}) const
    {
        if (observers.size() != targets.size())
            throw Error(TERRASIGHT_ERROR_ARGUMENT, "give as many targets as observers");

        detail::Call call(run);
        auto links = detail::callback(call, [&](uint64_t index, uint64_t, const terrasight_sight *sight) { keep(index, *sight); });

        call.finish(terrasight_lines_of_sight(get(), observers.data(), targets.data(), observers.size(), &options,
                                              call.run(), links.invoke, &links));
    }

    /// Gives `keep(size_t observer, size_t target, const terrasight_sight &)` every pair. Without targets, the observers
    /// look at each other.
    template <class Keep>
    void intervisibility(const std::vector<Observer> &observers, const std::vector<Observer> &targets, Keep &&keep,
                         const Options &options = {}, const Run &run = {}) const
    {
        detail::Call call(run);
        auto links = detail::callback(call, [&](uint64_t from, uint64_t to, const terrasight_sight *sight) { keep(from, to, *sight); });

        call.finish(terrasight_intervisibility(get(), observers.data(), observers.size(), targets.empty() ? nullptr : targets.data(),
                                               targets.size(), &options, call.run(), links.invoke, &links));
    }

    /// The skyline, every `step` degrees.
    std::vector<SkylinePoint> horizon(const Observer &observer, double step = 1, const Options &options = {}, const Run &run = {}) const
    {
        detail::Call call(run);
        std::vector<SkylinePoint> skyline;
        auto points = detail::callback(call, [&](const SkylinePoint *point) { skyline.push_back(*point); });

        call.finish(terrasight_horizon(get(), &observer, step, &options, call.run(), points.invoke, &points));
        return skyline;
    }

    /// So many of the candidates that together see the most, in the order of their gain.
    std::vector<Tower> site(const std::vector<Observer> &candidates, uint64_t count, const Options &options = {}, const Run &run = {}) const
    {
        detail::Call call(run);
        std::vector<Tower> chosen;
        auto towers = detail::callback(call, [&](const Tower *tower) { chosen.push_back(*tower); });

        call.finish(terrasight_site(get(), candidates.data(), candidates.size(), count, 0, nullptr, 0, &options, call.run(),
                                    towers.invoke, &towers));
        return chosen;
    }

private:
    struct Free {
        void operator()(terrasight_terrain *terrain) const noexcept { terrasight_terrain_free(terrain); }
    };

    explicit Terrain(terrasight_terrain *terrain) : handle_(terrain) {}

    // The library reads these heights in place, so they come first and are freed last.
    std::shared_ptr<void> heights_;
    std::unique_ptr<terrasight_terrain, Free> handle_;
};

} // namespace terrasight

#endif
