#include "cloud/point_store.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "geometry/rigid.hpp"
#include "support/random.hpp"

using namespace stemslam;

namespace {

// A sensor that paces to and fro sees the same noisy ring of radius 0.24 m, which just fits into a cube.
PointStore pacing_store(std::size_t sweeps) {
  Random random(1);
  PointStore store;
  for (std::size_t frame = 0; frame < sweeps; ++frame) {
    const Vector3d sensor(0.1 * static_cast<double>(frame % 2), 0, 0);
    std::vector<Eigen::Vector3f> points;
    for (int index = 0; index < 200; ++index) {
      const double radius = 0.24 + random.normal(0.015);
      const Vector3d point(5.25 + radius * std::cos(index), 0.25 + radius * std::sin(index), random.uniform(0, 3));
      points.emplace_back((point - sensor).cast<float>());
    }
    store.add_sweep(frame, shift_pose(sensor), points);
  }
  store.finish();
  return store;
}

}  // namespace

TEST_CASE("thinning bounds the points of a place, and favours neither early sweeps nor the fringe of a stem") {
  const PointStore store = pacing_store(400);
  CHECK(static_cast<double>(store.size()) < 1.2 * static_cast<double>(pacing_store(100).size()));
  double radii = 0;
  double frames = 0;
  for (const PointBatch& batch : store.batches()) {
    const Vector2d centre(5.25 - 0.1 * static_cast<double>(batch.frame % 2), 0.25);
    for (const StoredPoint& point : batch.points) radii += (point.offset().head<2>() - centre).norm();
    frames += static_cast<double>(batch.frame * batch.points.size());
  }
  CHECK(radii / static_cast<double>(store.size()) == Approx(0.24).margin(0.002));
  CHECK(frames / static_cast<double>(store.size()) == Approx(200).margin(10));
}

TEST_CASE("a store keeps to its capacity, skips what is not a number, and keeps large coordinates") {
  Random random(1);
  const Vector3d corner(385'000, 6'700'000, 100);
  std::vector<Vector3d> points{Vector3d::Constant(std::nan("")), Vector3d::Constant(1e30)};
  for (int left = 20'000; left > 0; --left) points.emplace_back(corner + Vector3d(random.uniform(0, 200), 0.3, 0.7));
  PointStore store(3000);
  store.add_registered(points);
  store.finish();
  CHECK(store.size() <= 3000);
  CHECK(store.size() > 2000);
  double worst = 0;
  for (const PointBatch& batch : store.batches()) {
    for (const StoredPoint& point : batch.points) {
      worst = std::max(worst, ((batch.origin + point.offset() - corner).tail<2>() - Vector2d(0.3, 0.7)).norm());
    }
  }
  CHECK(worst < 0.001);
}

TEST_CASE("a long stop adds no sweeps, and an appended store keeps its points under later frames") {
  PointStore store;
  for (std::size_t frame = 0; frame < 100; ++frame)
    store.add_sweep(frame, Pose::Identity(), std::vector{Eigen::Vector3f(3, 0, 0)});
  store.finish();
  CHECK(store.batches().size() == 30);
  const PointStore other = pacing_store(3);
  const std::size_t before = store.size();
  store.append(other, 100);
  CHECK(store.size() == before + other.size());
  CHECK(store.batches().back().frame == 102);
}
