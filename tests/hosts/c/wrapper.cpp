// Calls every part of terrasight.hpp, and throws from every kind of callback.
#undef NDEBUG
#include <algorithm>
#include <cassert>
#include <cmath>

#include <terrasight.hpp>

namespace ts = terrasight;

struct Stop {};

template <class Work>
static void expect_stop(Work work)
{
    try {
        work();
    } catch (const Stop &) {
        return;
    }
    assert(!"the exception was lost");
}

template <class Work>
static terrasight_status status_of(Work work)
{
    try {
        work();
    } catch (const ts::Error &error) {
        assert(*error.what());
        return error.status();
    }
    return TERRASIGHT_OK;
}

int main()
{
    // A wall of 20 m stands in column 20 of a plain with cells of 1 m.
    ts::Grid grid;
    grid.rows = 3;
    grid.cols = 41;
    grid.transform[1] = 1;
    grid.transform[5] = 1;
    std::vector<float> heights(3 * 41);
    heights[20] = heights[61] = heights[102] = 20;

    // A caller who knows nothing but the name of a raster can still have it described.
    terrasight_raster raster;
    ts::check(terrasight_raster_init(&raster, sizeof raster));
    raster.has_transform = 1;
    ts::check(terrasight_grid_describe(&grid, &raster));
    ts::check(terrasight_grid_describe(&grid, nullptr));

    ts::Terrain first(grid, heights);
    const ts::Terrain terrain = std::move(first);
    ts::Observer eye = ts::at(0.5, 1.5);
    eye.height = 10;
    const std::vector<ts::Observer> eyes(2, eye);
    const std::vector<ts::Observer> targets = {ts::at(10.5, 1.5), ts::at(40.5, 1.5)};

    assert(terrain.grid().cols == 41);
    assert(terrain.height(20.5, 1.5) == 20);
    assert(terrain.viewshed(eye)[41 + 20] == 1 && terrain.viewshed(eye)[41 + 21] == 0);
    assert(terrain.total_viewshed().size() == heights.size());
    assert(std::abs(terrain.line_of_sight(eye, targets[1]).height_needed - 30) < 1e-3);
    assert(std::abs(terrain.horizon(eye, 90)[1].angle - 26.565) < 1e-3);
    assert(terrain.site(targets, 1).size() == 1);

    ts::SkyOptions sky;
    sky.output = TERRASIGHT_SKY_OUTPUT_HORIZON;
    sky.directions = 4;
    std::vector<float> angles;
    terrain.sky([&](size_t, const ts::Window &, const float *cells) { angles.push_back(cells[41]); }, sky);
    assert(angles.size() == 4 && std::abs(angles[1] - 45) < 1e-3 && std::isnan(angles[3]));

    std::vector<int> seen;
    terrain.lines_of_sight(eyes, targets, [&](size_t, const terrasight_sight &sight) { seen.push_back(sight.visible); });
    assert((seen == std::vector<int>{1, 0}));

    std::vector<ts::ProfilePoint> points;
    terrain.profile(eye, targets[1], [&](const ts::ProfilePoint &point) { points.push_back(point); });
    const auto top = std::max_element(points.begin(), points.end(), [](auto &a, auto &b) { return a.top < b.top; });
    assert(top->top == 20 && top->distance == 20 && top->line == 5);

    const auto stop = [](auto &&...) -> bool { throw Stop(); };
    ts::Run throwing;
    throwing.progress = stop;
    expect_stop([&] { terrain.total_viewshed({}, throwing); });
    expect_stop([&] { terrain.profile(eye, targets[1], stop); });
    expect_stop([&] { terrain.lines_of_sight(eyes, targets, stop); });
    expect_stop([&] { terrain.intervisibility(eyes, targets, stop); });
    expect_stop([&] { terrain.cumulative(eyes, TERRASIGHT_CUMULATIVE_COUNT, stop); });
    expect_stop([&] { terrain.sky(stop); });
    expect_stop([&] { ts::Terrain::from_rows<float>(grid, stop); });

    ts::Run cancelling;
    cancelling.progress = [](double) { return false; };
    assert(status_of([&] { terrain.total_viewshed({}, cancelling); }) == TERRASIGHT_CANCELLED);
    assert(status_of([&] { terrain.viewshed(ts::at(900, 900)); }) == TERRASIGHT_ERROR_OBSERVER);
    assert(status_of([&] { terrain.viewshed<float>(eye); }) == TERRASIGHT_ERROR_ARGUMENT);
    assert(status_of([&] { ts::Terrain::open("terrain.tif"); }) == TERRASIGHT_ERROR_UNSUPPORTED);
}
