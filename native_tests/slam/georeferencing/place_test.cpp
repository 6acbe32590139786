#include <catch2/catch.hpp>

#include "outputs/mapped_drive.hpp"

using namespace stemslam;
using Catch::Contains;

namespace {

const MappedDrive& drive() {
  static const MappedDrive made;
  return made;
}

Placement place(const Reference& reference) { return place_map(drive().run, drive().map, reference); }

// Fixes halfway between the frames.
Reference track(double noise) {
  Random random(2);
  Reference reference{ReferenceKind::track, {}};
  const auto& frames = drive().map.frames;
  for (std::size_t frame = 1; frame < frames.size(); ++frame) {
    const Eigen::Vector3d halfway =
        (frames[frame - 1].map_from_sensor.translation() + frames[frame].map_from_sensor.translation()) / 2;
    reference.points.emplace_back(drive().surveyed(halfway, random, noise)).time = static_cast<double>(frame) - 0.5;
  }
  return reference;
}

// A field plot of 14 m radius that misses some trees.
Reference plot(const MappedDrive& of, double noise) {
  Random random(3);
  Reference reference{ReferenceKind::stem_map, {}};
  for (const Tree& tree : of.map.trees) {
    if (std::hypot(tree.position.x() - 30, tree.position.y()) < 14 && random.chance(0.85))
      reference.points.push_back(of.surveyed(tree.position, random, noise));
  }
  return reference;
}

Reference with_axes_swapped(Reference reference) {
  for (ReferencePoint& point : reference.points) std::swap(point.position.x(), point.position.y());
  return reference;
}

}  // namespace

TEST_CASE("exact references of every kind place the map to the millimetre") {
  const Placement placement = place(GENERATE(track(0), drive().control_points({3, 200}), plot(drive(), 0)));
  REQUIRE(placement.placed);
  CHECK(placement.has_heights);
  CHECK(placement.rmse < 1e-3);
  CHECK(drive().worst_miss(placement) < 1e-3);
}

TEST_CASE("a noisy track with wild fixes places the map and names them") {
  Reference reference = track(1);
  for (std::size_t fix = 20; fix < 45; ++fix) reference.points[fix].position.y() += 30;
  const Placement placement = place(reference);
  REQUIRE(placement.placed);
  CHECK(drive().worst_miss(placement) < 0.8);
  CHECK(placement.rmse == Approx(std::sqrt(2)).epsilon(0.2));
  for (const Residual& residual : placement.residuals)
    CHECK(residual.inlier == (residual.point < 20 || residual.point >= 45));
}

TEST_CASE("a track that fits on no clock is refused with both spans of time") {
  Reference reference = track(20);
  for (ReferencePoint& point : reference.points) point.time += 1000;
  CHECK_THAT(place(reference).refusal, Contains("from 1000.5 to 1118.5") && Contains("from 0 to 119"));
}

TEST_CASE("a track too short for its noise gives no heading") {
  Reference reference = track(3);
  reference.points.resize(12);
  CHECK_FALSE(place(reference).placed);
}

TEST_CASE("one wrong control point of four is left out") {
  Reference reference = drive().control_points({3, 90, 150, 200}, 0.05);
  reference.points[1].tree = 91;
  const Placement placement = place(reference);
  REQUIRE(placement.placed);
  CHECK_FALSE(placement.residuals[1].inlier);
  CHECK(drive().worst_miss(placement) < 0.3);
  CHECK_THAT(placement.warnings.at(0), Contains("1 outlier"));
}

TEST_CASE("control points may be places on the map") {
  Reference reference = drive().control_points({3, 90, 200});
  for (ReferencePoint& point : reference.points) {
    point.on_map = drive().map.trees[std::exchange(point.tree, std::nullopt).value()].position.head<2>();
  }
  const Placement placement = place(reference);
  CHECK_FALSE(placement.has_heights);
  CHECK(drive().worst_miss(placement) == Approx(140));
}

TEST_CASE("control points that cannot settle a placement are refused") {
  CHECK_THAT(place(drive().control_points({3})).refusal, Contains("at least 2"));
  CHECK_THAT(place(drive().control_points({3, 3})).refusal, Contains("too close together"));
  Reference feet = drive().control_points({3, 90, 200});
  for (ReferencePoint& point : feet.points) point.position /= 0.3048;
  CHECK_THAT(place(feet).refusal, Contains("3.28 times"));
  feet.points[0].tree = 100000;
  CHECK_THROWS_WITH(place(feet), Contains("tree 100000"));
}

TEST_CASE("swapped axes are recognised") {
  const Reference reference = GENERATE(track(0.1), drive().control_points({3, 90, 150, 200}), plot(drive(), 0.1));
  CHECK_THAT(place(with_axes_swapped(reference)).refusal, Contains("mirror"));
}

TEST_CASE("a rough field plot is found, and one of another forest is not") {
  const Placement placement = place(plot(drive(), 0.15));
  REQUIRE(placement.placed);
  CHECK(drive().worst_miss(placement) < 0.4);
  CHECK_THAT(place(plot(MappedDrive({.seed = 2, .frames = 120, .length = 60, .range = 25}), 0.1)).refusal,
             Contains("beats chance"));
}

TEST_CASE("degrees and failed maps are not placed") {
  Reference reference = track(0);
  MapResult failed = drive().map;
  failed.verdict = Verdict::failed;
  CHECK_FALSE(place_map(drive().run, failed, reference).placed);
  reference.geographic = true;
  CHECK_THROWS_WITH(place(reference), Contains("project it"));
}
