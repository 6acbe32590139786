#include "refinement/stem_terms.hpp"

#include "geometry/line_moments.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

Vector3d weights_of(const StemTerms::Sighting& sighting) {
  return {sighting.horizontal, sighting.horizontal, sighting.vertical};
}

/// The force and the torque about the sensor of pulls on its stems.
struct Wrench {
  Vector3d force = Vector3d::Zero();
  Vector3d torque = Vector3d::Zero();

  void add(const Vector3d& lever, const Vector3d& pull) {
    force += pull;
    torque += lever.cross(pull);
  }
  [[nodiscard]] Vector6 vector() const { return (Vector6() << force, torque).finished(); }
};

}  // namespace

template <class Term>
std::vector<Vector3d> StemTerms::sum_by_stem(Term term, Workers& workers) const {
  constexpr std::size_t parts = 4;
  std::vector<std::vector<Vector3d>> sums(parts);
  workers.run(parts, [&](std::size_t part) {
    std::vector<Vector3d> own(stems_.size(), Vector3d::Zero());
    for (std::size_t frame = path_.size() * part / parts; frame < path_.size() * (part + 1) / parts; ++frame) {
      const auto of_frame = term(frame);
      for (const Sighting& sighting : sightings(frame)) {
        const Vector3d value = of_frame(sighting);
        Vector3d& sum = own[sighting.stem];
        sum.x() += sighting.horizontal * value.x();
        sum.y() += sighting.horizontal * value.y();
        sum.z() += sighting.vertical * value.z();
      }
    }
    sums[part] = std::move(own);
  });
  for (std::size_t part = 1; part < parts; ++part) {
    for (std::size_t stem = 0; stem < stems_.size(); ++stem) sums[0][stem] += sums[part][stem];
  }
  return std::move(sums[0]);
}

template <class Value>
std::vector<Vector3d> StemTerms::mean_by_stem(Value value, Workers& workers) const {
  std::vector<Vector3d> means = sum_by_stem(value, workers);
  for (std::size_t stem = 0; stem < means.size(); ++stem) means[stem].array() /= weights_[stem].array() + 1e-30;
  return means;
}

StemTerms::StemTerms(Frames frames, const Path& path, const StemMap& map, const NoiseModel& noise, Workers& workers)
    : path_(path),
      workers_(workers),
      starts_(detection_starts(frames)),
      ends_(frames.size()),
      sightings_(starts_.back()),
      stems_(positions_of(map.stems)),
      own_blocks_(frames.size()),
      gradient_(6 * frames.size()) {
  workers.run_each(frames.size(), [&](std::size_t frame) { weigh(frame, frames[frame], map, noise); });
  weights_ = sum_by_stem([](std::size_t) { return [](const Sighting&) { return Vector3d(1, 1, 1); }; }, workers);
  stems_ = mean_by_stem(
      [&](std::size_t frame) {
        return [&seen = frames[frame], pose = path[frame].map_from_sensor](const Sighting& sighting) -> Vector3d {
          return pose * seen[sighting.index];
        };
      },
      workers);
  workers.run_each(frames.size(), [&](std::size_t frame) { linearise(frame, frames[frame]); });
}

void StemTerms::weigh(std::size_t frame, const Cloud& seen, const StemMap& map, const NoiseModel& noise) {
  constexpr double softness = 1 / square(2.5);  // Cauchy's, in sigmas
  const Pose pose = path_[frame].map_from_sensor;
  std::size_t end = starts_[frame];
  for (std::size_t index = 0; index < seen.size(); ++index) {
    const int stem = map.stem_of_detection[starts_[frame] + index];
    if (stem < 0) continue;
    const Vector3d residual = pose * seen[index] - stems_[stem];
    const NoiseModel::Variances variances = noise.at(static_cast<float>(seen[index].squaredNorm()));
    const auto horizontal = static_cast<float>(variances.horizontal + softness * residual.head<2>().squaredNorm());
    const auto vertical = static_cast<float>(variances.vertical + softness * square(residual.z()));
    sightings_[end++] = {stem, static_cast<int>(index), 1 / horizontal, 1 / vertical};
  }
  ends_[frame] = end;
}

// Levers end at the stem and not at the noisy detection, so that a motion of the whole map costs exactly nothing.
void StemTerms::linearise(std::size_t frame, const Cloud& seen) {
  const Pose pose = path_[frame].map_from_sensor;
  LineMoments<double> moments;
  Wrench wrench;
  for (const Sighting& sighting : sightings(frame)) {
    const Vector3d lever = stems_[sighting.stem] - pose.translation();
    moments.add(lever.x(), lever.y(), lever.z(), sighting.horizontal, sighting.vertical);
    wrench.add(lever, weights_of(sighting).cwiseProduct(pose.linear() * seen[sighting.index] - lever));
  }
  own_blocks_[frame] = moments.matrix();
  step_of(gradient_, frame) = wrench.vector();
}

std::vector<Vector3d> StemTerms::carried(const Steps& steps, Workers& workers) const {
  return mean_by_stem(
      [&](std::size_t frame) {
        const Vector3d turn = step_of(steps, frame).tail<3>();
        const Vector3d shift = step_of(steps, frame).head<3>() - turn.cross(path_[frame].map_from_sensor.translation());
        return [stems = stems_.data(), turn, shift](const Sighting& sighting) -> Vector3d {
          // Written out: Eigen would pack two of the three numbers, and the repacking costs more than the sums.
          const Vector3d& at = stems[sighting.stem];
          return {shift.x() + turn.y() * at.z() - turn.z() * at.y(), shift.y() + turn.z() * at.x() - turn.x() * at.z(),
                  shift.z() + turn.x() * at.y() - turn.y() * at.x()};
        };
      },
      workers);
}

Steps StemTerms::times(const Steps& steps, Workers& workers) const {
  const std::vector<Vector3d> moves = carried(steps, workers);
  Steps product(steps.size());
  workers.run_each(path_.size(), [&](std::size_t frame) {
    const Vector3d sensor = path_[frame].map_from_sensor.translation();
    Wrench relief;
    for (const Sighting& sighting : sightings(frame)) {
      relief.add(stems_[sighting.stem] - sensor, weights_of(sighting).cwiseProduct(moves[sighting.stem]));
    }
    step_of(product, frame) = own_blocks_[frame].lazyProduct(step_of(steps, frame)) - relief.vector();
  });
  return product;
}

StemTerms::RangeRow StemTerms::range_row(Frames frames) const {
  // Rays run to the stem: one through the noisy detection would be correlated with its residual.
  const auto rays_of = [&](std::size_t frame) {
    return [&, sensor = Vector3d(path_[frame].map_from_sensor.translation())](const Sighting& sighting) -> Vector3d {
      const Vector3d lever = stems_[sighting.stem] - sensor;
      return lever / (lever.norm() + 1e-9);
    };
  };
  const std::vector<Vector3d> mean_rays = mean_by_stem(rays_of, workers_);
  RangeRow row{Steps(gradient_.size())};
  std::vector<Vector2d> sums(path_.size());
  workers_.run_each(path_.size(), [&](std::size_t frame) {
    const Pose pose = path_[frame].map_from_sensor;
    const auto ray = rays_of(frame);
    Wrench wrench;
    Vector2d sum = Vector2d::Zero();
    for (const Sighting& sighting : sightings(frame)) {
      const Vector3d parallax = ray(sighting) - mean_rays[sighting.stem];
      const Vector3d pull = weights_of(sighting).cwiseProduct(parallax);
      wrench.add(stems_[sighting.stem] - pose.translation(), pull);
      sum += Vector2d(pull.dot(parallax), pull.dot(pose * frames[frame][sighting.index] - stems_[sighting.stem]));
    }
    step_of(row.coupling, frame) = wrench.vector();
    sums[frame] = sum;
  });
  for (const Vector2d& sum : sums) {
    row.own += sum.x();
    row.gradient += sum.y();
  }
  return row;
}

void StemTerms::move_stems(const Steps& steps, StemMap& map) const {
  const std::vector<Vector3d> moves = carried(steps, workers_);
  for (std::size_t stem = 0; stem < stems_.size(); ++stem) map.stems[stem].position = stems_[stem] + moves[stem];
}

}  // namespace stemslam
