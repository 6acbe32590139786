#include <catch2/catch.hpp>

#include "measurement/scenes.hpp"
#include "support/statistics.hpp"

using namespace stemslam;

namespace {

// Over the stems within 15 m of the path that gave 400 returns or more.
struct Figures {
  double stems = 0;
  double measured = 0;
  double bias = 0;          // m
  double rmse = 0;          // m
  double within_twice = 0;  // the share of the errors within twice their uncertainty
  double basal_error = 0;   // a share
  double terrain_rmse = 0;  // m, over all the terrain that was observed
};

double terrain_rmse(const testing::Recording& recording, const MapResult& map) {
  const TerrainGrid grid = terrain_grid(map, 1'000'000);
  double squares = 0;
  double cells = 0;
  for (std::size_t index = 0; index < grid.heights.size(); ++index) {
    if (std::isnan(grid.heights[index])) continue;
    const Vector2d place =
        grid.corner + cell_centre(GridCell(index % grid.columns, index / grid.columns), grid.cell_size);
    squares += square(grid.heights[index] - recording.simulator.ground(place));
    ++cells;
  }
  return std::sqrt(squares / cells);
}

Figures figures_of(const testing::Recording& recording, const MapResult& map) {
  Figures figures;
  double true_area = 0;
  for (const TrueStem& stem : recording.stems) {
    const auto is_near = [&](const FrameResult& frame) {
      return (frame.map_from_sensor.translation() - stem.position).norm() < 15;
    };
    if (stem.observations < 400 || std::none_of(map.frames.begin(), map.frames.end(), is_near)) continue;
    ++figures.stems;
    const Tree& tree = testing::nearest_tree(map, stem.position);
    if (!tree.dbh || (tree.position - stem.position).head<2>().norm() > 0.1) continue;
    const double error = *tree.dbh - stem.dbh;
    ++figures.measured;
    figures.bias += error;
    figures.rmse += square(error);
    figures.within_twice += static_cast<double>(std::abs(error) < 2 * tree.measured->dbh_uncertainty.value());
    figures.basal_error += square(*tree.dbh) - square(stem.dbh);
    true_area += square(stem.dbh);
  }
  figures.bias /= figures.measured;
  figures.rmse = std::sqrt(figures.rmse / figures.measured);
  figures.within_twice /= figures.measured;
  figures.basal_error /= true_area;
  figures.terrain_rmse = terrain_rmse(recording, map);
  return figures;
}

const testing::Recording& short_drive() {
  static const testing::Recording recording(
      {.sweeps = 50, .ovality = 0.1, .crook = 0.03, .slope = 8, .speed = 4, .range = 25, .skewed = false});
  return recording;
}

}  // namespace

TEST_CASE("oval and crooked stems are measured from drifting sweeps, within their uncertainty") {
  const Figures figures = figures_of(short_drive(), short_drive().measure());
  CHECK(figures.stems > 50);
  CHECK(figures.measured >= 0.95 * figures.stems);
  CHECK(std::abs(figures.bias) < 0.004);
  CHECK(figures.rmse < 0.012);
  CHECK(figures.within_twice > 0.88);
  CHECK(std::abs(figures.basal_error) < 0.03);
  CHECK(figures.terrain_rmse < 0.05);
}

TEST_CASE("an eighth of the points gives the same diameters, on any number of threads") {
  const MapResult thinned = short_drive().measure(0.125);
  const Figures figures = figures_of(short_drive(), thinned);
  CHECK(figures.measured > 0.8 * figures.stems);
  CHECK(std::abs(figures.bias) < 0.005);
  CHECK(save_cloud(*thinned.cloud) == save_cloud(*short_drive().measure(0.125, 3).cloud));
}

TEST_CASE("the figures of docs/accuracy.md", "[.figures]") {
  const auto seed = GENERATE(1U, 2U);
  const testing::Recording recording(
      {.seed = seed, .sweeps = 400, .ovality = 0.1, .crook = 0.03, .slope = 8, .speed = 2, .skewed = false});
  for (const double share : {1.0, 0.125}) {
    const Figures figures = figures_of(recording, recording.measure(share));
    WARN("share " << share << ": " << figures.measured << " of " << figures.stems << " stems, bias " << figures.bias
                  << ", RMSE " << figures.rmse << ", within twice " << figures.within_twice << ", basal area "
                  << figures.basal_error << ", terrain " << figures.terrain_rmse);
    CHECK(figures.within_twice > 0.9);
  }
}
