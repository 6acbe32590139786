#include "simulation/thinning.hpp"

#include <catch2/catch.hpp>

using namespace stemslam;

TEST_CASE("a thinning's truth follows from its settings") {
  const ThinningTruth truth = Thinning({.road_length = 80}).truth();
  CHECK(truth.road_length == Approx(240 + 20 * std::numbers::pi));
  CHECK(truth.area == Approx(20 * truth.road_length + 100 * std::numbers::pi).epsilon(0.02));
  CHECK(truth.before.stems == Approx(1400).epsilon(0.07));
  // The roads take a fifth, and the selection 30 % of the rest, mostly thin stems.
  CHECK(truth.removed.stems / truth.before.stems == Approx(0.21 + 0.79 * 0.3).margin(0.05));
  CHECK(truth.removed.basal_area / truth.before.basal_area < truth.removed.stems / truth.before.stems - 0.02);
  CHECK(truth.removed.basal_area + truth.remaining.basal_area == Approx(truth.before.basal_area));
  CHECK(truth.edge_tree_width == Approx(6).margin(1));
}

TEST_CASE("each visit sees the stems that stand at its time, in one world") {
  const Thinning thinning({.roads = 2, .road_length = 15, .step = 2, .sensor{.view = 360, .range = 12, .noise = 0.01}});
  const ThinningVisit visit = GENERATE(ThinningVisit::before, ThinningVisit::harvest, ThinningVisit::after);
  const Simulation made = thinning.drive(visit, 1);
  int before_felling = 0;
  int after_felling = 0;
  double worst = 0;
  auto source = made.stem_of_detection.begin();
  for (const Frame& frame : made.run.frames) {
    for (const Eigen::Vector3d& detection : frame.stems) {
      const int index = *source++;
      if (index < 0) continue;
      const ThinnedStem& stem = thinning.stems().at(index);
      worst = std::max(worst, (made.world_from_sensor[frame.number] * detection - stem.position).head<2>().norm());
      if (stem.felled_frame) ++(frame.number < *stem.felled_frame ? before_felling : after_felling);
    }
  }
  CHECK(worst < 0.08);
  CHECK((before_felling > 0) == (visit != ThinningVisit::after));
  CHECK((after_felling > 0) == (visit == ThinningVisit::before));
}
