#include <catch2/catch.hpp>

#include "stemslam/thinning.hpp"
#include "visits/thinned_stand.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

const Simulation& visit_before() {
  static const Simulation visit = thinned_stand().drive(ThinningVisit::before);
  return visit;
}

double count_of(const Comparison& comparison, Change status) {
  return static_cast<double>(std::count_if(comparison.changes.begin(), comparison.changes.end(),
                                           [&](const TreeChange& change) { return change.status == status; }));
}

struct FellingScore {
  double felled = 0;  ///< of the map's trees, in truth
  double found = 0;
  double wrong = 0;
};

FellingScore score_felling(const MapResult& map, const Pose& start) {
  FellingScore score;
  for (const Tree& tree : map.trees) {
    const ThinnedStem* stem = true_stem(tree, map, start);
    const bool felled = stem != nullptr && stem->felled_frame;
    score.felled += felled ? 1 : 0;
    if (tree.felled_frame) (felled ? score.found : score.wrong) += 1;
  }
  return score;
}

void check_report(const ThinningReport& report, double tolerance) {
  const ThinningTruth truth = thinned_stand().truth();
  for (const auto& [table, stock] : {std::pair(report.before, truth.before), std::pair(report.removed, truth.removed),
                                     std::pair(report.remaining, truth.remaining)}) {
    CHECK(table.stems_per_hectare == Approx(stock.stems).epsilon(tolerance));
  }
  CHECK(*report.removed.basal_area == Approx(truth.removed.basal_area).epsilon(tolerance));
  CHECK(report.stem_intensity == Approx(100 * truth.removed.stems / truth.before.stems).epsilon(tolerance));
  REQUIRE(report.roads);
  CHECK(*report.roads->spacing == Approx(20).margin(0.3));
  CHECK(*report.roads->width == Approx(truth.edge_tree_width).margin(0.5));
  CHECK(report.roads->length == Approx(truth.road_length).epsilon(0.03));
  CHECK(report.roads->length_per_hectare == Approx(truth.road_length / truth.area * 1e4).epsilon(0.05));
}

}  // namespace

TEST_CASE("a comparison finds what a thinning removed, and gives kept trees both diameters") {
  const Comparison comparison = compare_visits(visit_before().run, thinned_stand().drive(ThinningVisit::after, 1).run);
  const FellingScore score = score_felling(comparison.map, visit_before().world_from_sensor.front());
  CHECK(score.felled > 100);
  CHECK(score.found > 0.97 * score.felled);
  CHECK(score.wrong < 0.01 * score.felled);
  CHECK(count_of(comparison, Change::gone) == score.found + score.wrong);
  CHECK(count_of(comparison, Change::appeared) < 3);
  double growth = 0;
  for (const TreeChange& change : comparison.changes) {
    if (change.status == Change::kept && change.dbh_before && change.dbh_after)
      growth += *change.dbh_after - *change.dbh_before;
  }
  CHECK(growth / count_of(comparison, Change::kept) == Approx(0.02).margin(0.004));
  CHECK_THAT(changes_csv(comparison),
             Catch::StartsWith("id,x,y,z,status,dbh_before,dbh_after,dbh_increment,") && Catch::Contains(",gone,0."));
  check_report(report_thinning(comparison.run, comparison.map), 0.03);
}

TEST_CASE("trees that the later visit did not look at are unsure, and not gone") {
  Run later = thinned_stand().drive(ThinningVisit::before, 2).run;
  later.frames.resize(70);
  // It also has a blind side.
  for (Frame& frame : later.frames) {
    std::erase_if(frame.stems, [](const Eigen::Vector3d& stem) { return stem.y() > 0; });
    frame.dbh.clear();
  }
  const Comparison comparison = compare_visits(visit_before().run, later);
  CHECK(count_of(comparison, Change::kept) > 80);
  CHECK(count_of(comparison, Change::unsure) > 500);
  CHECK(count_of(comparison, Change::gone) + count_of(comparison, Change::appeared) < 2);
  CHECK_FALSE(report_thinning(comparison.run, comparison.map).roads);
}

TEST_CASE("either visit may be a field survey, which says nothing of thin stems or of the forest about it") {
  const Eigen::Vector3d centre = visit_before().world_from_sensor[visit_before().run.frames.size() / 2].translation();
  const Run survey = field_survey(centre, true, 0.12);
  const Comparison comparison = compare_visits(visit_before().run, survey);
  const FellingScore score = score_felling(comparison.map, visit_before().world_from_sensor.front());
  CHECK(count_of(comparison, Change::kept) > 0.95 * static_cast<double>(survey.frames[0].stems.size()));
  CHECK(score.found > 12);
  CHECK(score.wrong <= 1);

  const Comparison surveys = compare_visits(field_survey(centre, false), field_survey(centre, true));
  const auto felled = static_cast<double>(surveys.run.frames[0].stems.size() - surveys.run.frames[1].stems.size());
  CHECK(count_of(surveys, Change::gone) > 0.6 * felled);
  CHECK(count_of(surveys, Change::gone) + count_of(surveys, Change::unsure) == felled);
  CHECK(report_thinning(surveys.run, surveys.map).before.stems_per_hectare == Approx(1400).epsilon(0.25));
}

TEST_CASE("visits to different places tell no change") {
  const Eigen::Vector3d start = visit_before().world_from_sensor.front().translation();
  const Comparison comparison = compare_visits(
      field_survey(start, false), field_survey(visit_before().world_from_sensor.back().translation(), false));
  CHECK_FALSE(comparison.overlap);
  CHECK(count_of(comparison, Change::unsure) == comparison.changes.size());
}

TEST_CASE("the harvester's own run tells when each tree was felled") {
  const Simulation harvest = thinned_stand().drive(ThinningVisit::harvest);
  const MapResult map = map_run(harvest.run);
  const FellingScore score = score_felling(map, harvest.world_from_sensor.front());
  CHECK(score.found > 0.95 * score.felled);
  CHECK(score.wrong < 0.02 * score.felled);
  double on_time = 0;
  for (const Tree& tree : map.trees) {
    const ThinnedStem* stem = tree.felled_frame ? true_stem(tree, map, harvest.world_from_sensor.front()) : nullptr;
    if (stem == nullptr || !stem->felled_frame) continue;
    on_time += std::abs(static_cast<std::int64_t>(*tree.felled_frame) - *stem->felled_frame) <= 3 ? 1 : 0;
    CHECK_FALSE(tree.counted);
  }
  CHECK(on_time > 0.9 * score.found);

  const ThinningReport report =
      report_thinning(harvest.run, map, {}, {.min_road_spacing = 25, .max_road_width = 9, .max_intensity = 10});
  // One run cannot show the trees that are felled in its first frames or in its last.
  check_report(report, 0.08);
  REQUIRE(report.breaches.size() == 2);
  CHECK_THAT(report.breaches[0], Catch::Contains("below the limit of 25 m"));
  CHECK_THAT(thinning_json(report), Catch::Contains("\"length_per_hectare\""));
}

TEST_CASE("nothing is felled in a run through a standing forest, though the machine stands still with stems hidden") {
  const MapResult map =
      map_run(simulate({.frames = 400, .length = 50, .range = 30, .clutter = 0.2, .blockages = 2}).run);
  CHECK(std::none_of(map.trees.begin(), map.trees.end(), [](const Tree& tree) { return tree.felled_frame; }));
}
