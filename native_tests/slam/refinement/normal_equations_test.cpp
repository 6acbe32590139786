#include <catch2/catch.hpp>

#include "refinement/stem_terms.hpp"
#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

Steps random_steps(Random& random, std::size_t poses) {
  Steps steps(6 * poses);
  for (double& value : steps) value = random.uniform(-1, 1);
  return steps;
}

/// A few frames of one stand, far from the map's origin, with an odd or even number of stems each.
struct Sightings {
  explicit Sightings(Random& random) {
    const Pose far_off = shift_pose({2000, -900, 40});
    const Points stand = random_stand(random, 8);
    for (const Vector3d& stem : stand) map.stems.push_back({far_off * stem, 5});
    for (int frame = 0; frame < 6; ++frame) {
      const Pose pose = make_pose(rotation_exp(random_vector(random, 0.5)), random_vector(random, 3));
      Points seen;
      for (std::size_t stem = frame; stem < stand.size(); ++stem) {
        seen.emplace_back(pose.inverse() * stand[stem] + random_vector(random, 0.1));
        map.stem_of_detection.push_back(static_cast<int>(stem));
      }
      recording.frames.emplace_back(seen);
      path.push_back({far_off * pose, FrameStatus::tracked});
    }
    recording.stand.range = 12;
    recording.scan_information.resize(path.size());
    recording.runs = {{{0, path.size()}, recording.stand}};
  }

  Recording recording;
  Path path;
  StemMap map;
};

}  // namespace

TEST_CASE("the stem terms are the Schur complement of the plain normal equations") {
  Random random(GENERATE(1, 2));
  const Sightings run(random);
  Workers workers(1);
  const StemTerms terms(run.recording.frames, run.path, run.map, measure_noise(run.recording, run.path, run.map),
                        workers);
  const Steps steps = random_steps(random, run.path.size());

  const auto for_each_sighting = [&](auto visit) {
    for (std::size_t frame = 0; frame < run.path.size(); ++frame) {
      const Pose& pose = run.path[frame].map_from_sensor;
      for (const StemTerms::Sighting& seen : terms.sightings(frame)) {
        const Vector3d& stem = terms.stems()[seen.stem];
        const Eigen::Matrix<double, 3, 6> jacobian = step_transfer(stem - pose.translation()).topRows<3>();
        visit(frame, seen.stem, jacobian, Vector3d(seen.horizontal, seen.horizontal, seen.vertical),
              Vector3d(pose * run.recording.frames[frame][seen.index] - stem));
      }
    }
  };
  Points moves(run.map.stems.size(), Vector3d::Zero());
  Points weights = moves;
  for_each_sighting([&](std::size_t frame, int stem, const auto& jacobian, const Vector3d& weight, const Vector3d&) {
    moves[stem] += weight.cwiseProduct(jacobian * step_of(steps, frame));
    weights[stem] += weight;
  });
  Steps product = Steps::Zero(steps.size());
  Steps gradient = product;
  for_each_sighting(
      [&](std::size_t frame, int stem, const auto& jacobian, const Vector3d& weight, const Vector3d& residual) {
        const Vector3d error = jacobian * step_of(steps, frame) - moves[stem].cwiseQuotient(weights[stem]);
        step_of(product, frame) += jacobian.transpose() * weight.cwiseProduct(error);
        step_of(gradient, frame) += jacobian.transpose() * weight.cwiseProduct(residual);
      });
  CHECK(terms.times(steps, workers).isApprox(product, 1e-9));
  CHECK(terms.gradient().isApprox(gradient, 1e-9));
}

TEST_CASE("the block solver inverts a matrix with ties in any order") {
  Random random(1);
  const std::size_t poses = GENERATE(1, 2, 30);
  BlockMatrix matrix(poses);
  for (std::size_t pose = 0; pose < poses; ++pose) {
    matrix.add(pose, pose, isotropic_information(0.1, 0.1));
    const std::size_t other = random.below(poses);
    if (other != pose) matrix.add_tie(pose, other, random_vector(random, 5), isotropic_information(0.05, 0.02));
  }
  const Steps steps = random_steps(random, poses);
  CHECK(BlockSolver(matrix).solve(matrix * steps).isApprox(steps, 1e-6));
}
