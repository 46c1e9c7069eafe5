// Plans a radio link: how high does the far antenna have to be, and where is the path tightest?
//
//     radio_link TERRAIN X Y MAST_HEIGHT FAR_X FAR_Y FREQUENCY
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>

#include <terrasight.hpp>

// Reads an Esri ASCII grid in metres. This is how a program without GDAL gives the engine its own heights.
static terrasight::Terrain read_ascii_grid(const std::string &path)
{
    std::ifstream file(path);
    std::map<std::string, double> header;
    std::string key;

    while (std::isalpha((file >> std::ws).peek()) && file >> key) {
        for (char &letter : key)
            letter = static_cast<char>(std::tolower(letter));
        file >> header[key];
    }

    for (const char *needed : {"nrows", "ncols", "xllcorner", "yllcorner", "cellsize"}) {
        if (!header.count(needed))
            throw std::runtime_error(path + " is no ASCII grid with " + needed);
    }

    terrasight::Grid grid;
    grid.rows = static_cast<uint64_t>(header["nrows"]);
    grid.cols = static_cast<uint64_t>(header["ncols"]);
    grid.transform[0] = header["xllcorner"];
    grid.transform[1] = header["cellsize"];
    grid.transform[3] = header["yllcorner"] + header["nrows"] * header["cellsize"];
    grid.transform[5] = -header["cellsize"];
    grid.nodata = header.count("nodata_value") ? header["nodata_value"] : NAN;

    std::vector<float> heights;
    for (float height; file >> height;)
        heights.push_back(height);
    return {grid, std::move(heights)};
}

static void plan(const terrasight::Terrain &terrain, terrasight::Observer mast, terrasight::Observer far, const char *frequency)
{
    // Radio waves bend more than light does.
    terrasight::Options options;
    options.curvature = TERRASIGHT_CURVATURE_ON;
    options.use_refraction = 1;
    options.refraction = 0.25;
    terrasight::check(terrasight_parse_frequency(frequency, &options.frequency));

    const terrasight::Sight at_ground = terrain.line_of_sight(mast, far, options);
    std::printf("The link is %.0f m long, from ground at %.1f m to ground at %.1f m.\n", at_ground.distance,
                terrain.height(mast.x, mast.y), terrain.height(far.x, far.y));
    std::printf("The far antenna needs %.2f m for a line of sight, and %.2f m for 60%% of the Fresnel zone.\n",
                at_ground.height_needed, at_ground.height_for_fresnel);

    double least = INFINITY;
    double tightest = 0;
    const auto look_at = [&](const terrasight::ProfilePoint &point) {
        const double share = (point.line - point.top) / point.fresnel_radius;

        if (point.fresnel_radius > 0 && share < least) {
            least = share;
            tightest = point.distance;
        }
    };

    mast.target_height = at_ground.height_for_fresnel;
    terrain.profile(mast, far, look_at, options);
    std::printf("At that height the path is tightest after %.0f m, with %.2f of the zone clear.\n", tightest, least);
}

int main(int count, char **arguments)
{
    if (count != 8) {
        std::fprintf(stderr, "usage: radio_link TERRAIN X Y MAST_HEIGHT FAR_X FAR_Y FREQUENCY\n");
        return 2;
    }

    try {
        const std::string path = arguments[1];
        const bool is_ascii = std::filesystem::path(path).extension() == ".asc";
        const terrasight::Terrain terrain = is_ascii ? read_ascii_grid(path) : terrasight::Terrain::open(path);

        terrasight::Observer mast = terrasight::at(std::stod(arguments[2]), std::stod(arguments[3]));
        mast.height = std::stod(arguments[4]);
        plan(terrain, mast, terrasight::at(std::stod(arguments[5]), std::stod(arguments[6])), arguments[7]);
    } catch (const std::exception &error) {
        std::fprintf(stderr, "radio_link: %s\n", error.what());
        return 1;
    }
    return 0;
}
