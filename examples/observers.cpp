// Shares one prepared terrain among threads, each with an observer of its own.
//
//     c++ observers.cpp $(pkg-config --cflags --libs terrasight) -pthread
#include <terrasight.h>

#include <future>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

#include "hills.h"

static void check(terrasight_status status) {
    if (status != TERRASIGHT_OK) throw std::runtime_error(terrasight_last_error());
}

int main() {
    terrasight_grid grid;
    check(terrasight_grid_init(&grid, sizeof grid));
    grid.rows = 600;
    grid.cols = 800;
    grid.transform[1] = 30;
    grid.transform[5] = -30;
    std::vector<float> heights;
    for (uint64_t i = 0; i < grid.rows * grid.cols; i++) heights.push_back(hills(i / grid.cols, i % grid.cols));

    terrasight_terrain *handle;
    check(terrasight_terrain_new(&grid, heights.data(), heights.size() * sizeof(float), 0, nullptr, &handle));
    std::unique_ptr<terrasight_terrain, void (*)(terrasight_terrain *)> terrain(handle, terrasight_terrain_free);

    auto look = [&](double height) {
        terrasight_observer observer;
        check(terrasight_observer_init(&observer, sizeof observer));
        observer.x = 12000;
        observer.y = -9000;
        observer.height = height;
        terrasight_summary summary;
        check(terrasight_summary_init(&summary, sizeof summary));
        std::vector<uint8_t> seen(heights.size());
        check(terrasight_viewshed(terrain.get(), &observer, nullptr, nullptr, seen.data(), seen.size(), &summary));
        return summary.visible_cells;
    };
    std::vector<std::future<uint64_t>> results;
    for (double height : {100.0, 200.0, 400.0}) results.push_back(std::async(std::launch::async, look, height));
    for (auto &result : results) std::cout << result.get() << " cells visible\n";
}
