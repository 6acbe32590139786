#include "refinement/stem_terms.hpp"

#include "geometry/line_moments.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

Vector3d weights_of(const StemTerms::Sighting& sighting) {
  return {sighting.horizontal, sighting.horizontal, sighting.vertical};
}

/// The sum of J^T W r over weighted residuals at stems, where J is the Jacobian of a stem in a step of the pose.
struct PoseGradient {
  Vector3d by_shift = Vector3d::Zero();
  Vector3d by_turn = Vector3d::Zero();

  void add(const Vector3d& offset, const Vector3d& weighted) {
    by_shift += weighted;
    by_turn += offset.cross(weighted);
  }
  [[nodiscard]] Vector6 vector() const { return (Vector6() << by_shift, by_turn).finished(); }
};

}  // namespace

template <class Term>
std::vector<WeightedSum> StemTerms::sum_by_stem(Term term, Workers& workers) const {
  constexpr std::size_t parts = 4;
  std::vector<std::vector<WeightedSum>> sums(parts);
  workers.run(parts, [&](std::size_t part) {
    std::vector<WeightedSum> own(stems_.size());
    for (std::size_t frame = path_.size() * part / parts; frame < path_.size() * (part + 1) / parts; ++frame) {
      const auto of_frame = term(frame);
      for (const Sighting& sighting : sightings(frame)) {
        own[sighting.stem].add(of_frame(sighting), sighting.horizontal, sighting.vertical);
      }
    }
    sums[part] = std::move(own);
  });
  for (std::size_t part = 1; part < parts; ++part) {
    for (std::size_t stem = 0; stem < stems_.size(); ++stem) sums[0][stem] += sums[part][stem];
  }
  return std::move(sums[0]);
}

StemTerms::StemTerms(Frames frames, const Path& path, const StemMap& map, std::span<const NoiseModel> noise,
                     Workers& workers)
    : path_(path),
      workers_(workers),
      starts_(detection_starts(frames)),
      ends_(frames.size()),
      sightings_(starts_.back()),
      stems_(positions_of(map.stems)),
      diagonal_blocks_(frames.size()),
      gradient_(6 * frames.size()) {
  for (const NoiseModel& model : noise) {
    const FrameSpan run = model.frames();
    workers.run_each(run.size(), [&](std::size_t at) { weigh(run.first + at, frames[run.first + at], map, model); });
  }
  const auto placed = [&](std::size_t frame) {
    return [&seen = frames[frame], pose = path[frame].map_from_sensor](const Sighting& sighting) {
      return WeightedSum::of_point(pose * seen[sighting.index]);
    };
  };
  const std::vector<WeightedSum> sums = sum_by_stem(placed, workers);
  for (std::size_t stem = 0; stem < stems_.size(); ++stem) {
    weights_.push_back(sums[stem].weights());
    stems_[stem] = sums[stem].mean_point();
  }
  workers.run_each(frames.size(), [&](std::size_t frame) { linearise(frame, frames[frame]); });
}

void StemTerms::weigh(std::size_t frame, const Cloud& seen, const StemMap& map, const NoiseModel& noise) {
  constexpr double cauchy = 1 / square(2.5);  // the weight is 1 / (sigma^2 + r^2 / c^2), with c = 2.5
  const Pose pose = path_[frame].map_from_sensor;
  std::size_t end = starts_[frame];
  for (std::size_t index = 0; index < seen.size(); ++index) {
    const int stem = map.stem_of_detection[starts_[frame] + index];
    if (stem < 0) continue;
    const Vector3d residual = pose * seen[index] - stems_[stem];
    const NoiseModel::Variances variances = noise.at(static_cast<float>(seen[index].squaredNorm()));
    const auto horizontal = static_cast<float>(variances.horizontal + cauchy * residual.head<2>().squaredNorm());
    const auto vertical = static_cast<float>(variances.vertical + cauchy * square(residual.z()));
    sightings_[end++] = {stem, static_cast<int>(index), 1 / (noise.design_effects.horizontal * horizontal),
                         1 / (noise.design_effects.vertical * vertical)};
  }
  ends_[frame] = end;
}

// The Jacobians are taken at the stem and not at the noisy detection, so that a motion of the whole map costs exactly
// nothing.
void StemTerms::linearise(std::size_t frame, const Cloud& seen) {
  const Pose pose = path_[frame].map_from_sensor;
  const std::span<const Sighting> all = sightings(frame);
  LineMoments<Double2> moments;
  std::array<Double2, 3> by_shift{};
  std::array<Double2, 3> by_turn{};
  for (std::size_t first = 0; first < all.size(); first += 2) {
    const Sighting& a = all[first];
    const Sighting b = first + 1 < all.size() ? all[first + 1] : Sighting{a.stem, a.index};
    const Double2 horizontal{a.horizontal, b.horizontal};
    const Double2 vertical{a.vertical, b.vertical};
    const Double2 x{seen.x()[a.index], seen.x()[b.index]};
    const Double2 y{seen.y()[a.index], seen.y()[b.index]};
    const Double2 z{seen.z()[a.index], seen.z()[b.index]};
    std::array<Double2, 3> offset{};
    std::array<Double2, 3> weighted{};
    for (int axis = 0; axis < 3; ++axis) {
      offset[axis] = Double2{stems_[a.stem][axis], stems_[b.stem][axis]} - pose(axis, 3);
      weighted[axis] = (axis < 2 ? horizontal : vertical) *
                       (pose(axis, 0) * x + pose(axis, 1) * y + pose(axis, 2) * z - offset[axis]);
      by_shift[axis] += weighted[axis];
    }
    moments.add(offset[0], offset[1], offset[2], horizontal, vertical);
    by_turn[0] += offset[1] * weighted[2] - offset[2] * weighted[1];
    by_turn[1] += offset[2] * weighted[0] - offset[0] * weighted[2];
    by_turn[2] += offset[0] * weighted[1] - offset[1] * weighted[0];
  }
  diagonal_blocks_[frame] = moments.matrix();
  step_of(gradient_, frame) << total(by_shift[0]), total(by_shift[1]), total(by_shift[2]), total(by_turn[0]),
      total(by_turn[1]), total(by_turn[2]);
}

std::vector<Vector3d> StemTerms::back_substitute(const Steps& steps, Workers& workers) const {
  const auto motion = [&](std::size_t frame) {
    const WeightedSum term = WeightedSum::of_step(step_of(steps, frame), path_[frame].map_from_sensor.translation());
    return [term](const Sighting&) { return term; };
  };
  const std::vector<WeightedSum> sums = sum_by_stem(motion, workers);
  std::vector<Vector3d> moves(sums.size());
  for (std::size_t stem = 0; stem < moves.size(); ++stem) {
    moves[stem] = sums[stem].move_at(stems_[stem]).cwiseQuotient(weights_[stem]);
  }
  return moves;
}

Steps StemTerms::times(const Steps& steps, Workers& workers) const {
  const std::vector<Vector3d> moves = back_substitute(steps, workers);
  std::vector<WeightedSum> residuals(moves.size());
  for (std::size_t stem = 0; stem < moves.size(); ++stem)
    residuals[stem] = WeightedSum::of_residual(moves[stem], stems_[stem]);
  Steps product(steps.size());
  workers.run_each(path_.size(), [&](std::size_t frame) {
    WeightedSum schur_term;
    for (const Sighting& sighting : sightings(frame))
      schur_term.add(residuals[sighting.stem], sighting.horizontal, sighting.vertical);
    step_of(product, frame) = diagonal_blocks_[frame].lazyProduct(step_of(steps, frame)) -
                              schur_term.gradient_about(path_[frame].map_from_sensor.translation());
  });
  return product;
}

StemTerms::RangeRow StemTerms::range_row(Frames frames, FrameSpan run) const {
  // Rays run to the stem: one through the noisy detection would be correlated with its residual.
  const auto rays_of = [&](std::size_t frame) {
    const double length = run.contains(frame) ? 1 : 0;
    return [&, length,
            sensor = Vector3d(path_[frame].map_from_sensor.translation())](const Sighting& sighting) -> Vector3d {
      const Vector3d offset = stems_[sighting.stem] - sensor;
      return offset * (length / (offset.norm() + 1e-9));
    };
  };
  const auto ray_terms = [&](std::size_t frame) {
    return [ray = rays_of(frame)](const Sighting& sighting) { return WeightedSum::of_point(ray(sighting)); };
  };
  std::vector<Vector3d> mean_rays;
  for (const WeightedSum& sum : sum_by_stem(ray_terms, workers_)) mean_rays.push_back(sum.mean_point());
  RangeRow row{Steps(gradient_.size())};
  std::vector<Vector2d> sums(path_.size());
  workers_.run_each(path_.size(), [&](std::size_t frame) {
    const Pose pose = path_[frame].map_from_sensor;
    const auto ray = rays_of(frame);
    PoseGradient coupling;
    Vector2d sum = Vector2d::Zero();
    for (const Sighting& sighting : sightings(frame)) {
      const Vector3d parallax = ray(sighting) - mean_rays[sighting.stem];
      const Vector3d weighted = weights_of(sighting).cwiseProduct(parallax);
      coupling.add(stems_[sighting.stem] - pose.translation(), weighted);
      sum +=
          Vector2d(weighted.dot(parallax), weighted.dot(pose * frames[frame][sighting.index] - stems_[sighting.stem]));
    }
    step_of(row.coupling, frame) = coupling.vector();
    sums[frame] = sum;
  });
  for (const Vector2d& sum : sums) {
    row.diagonal += sum.x();
    row.gradient += sum.y();
  }
  row.stem_moves = std::move(mean_rays);
  return row;
}

double StemTerms::range_coupling(const RangeRow& a, const RangeRow& b) const {
  double sum = 0;
  for (std::size_t stem = 0; stem < stems_.size(); ++stem) {
    sum -= weights_[stem].cwiseProduct(a.stem_moves[stem]).dot(b.stem_moves[stem]);
  }
  return sum;
}

void StemTerms::move_stems(const Steps& steps, StemMap& map) const {
  const std::vector<Vector3d> moves = back_substitute(steps, workers_);
  for (std::size_t stem = 0; stem < stems_.size(); ++stem) map.stems[stem].position = stems_[stem] + moves[stem];
}

}  // namespace stemslam
