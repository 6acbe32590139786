// The paper's check of its convergence test: matched pairs are pushed apart by a known shift and turn.
#include "experiments/bench.hpp"
#include "registration/icp.hpp"
#include "support/statistics.hpp"

namespace stemslam::experiments {
namespace {

// The grid goes in fifths of the paper's limits, to twice delta0 and three times theta0.
constexpr int steps_a_limit = 5;
constexpr int shifts = 2 * steps_a_limit + 1;
constexpr int turns = 3 * steps_a_limit + 1;

struct Trial {
  double shift = 0;      // m
  double turn = 0;       // rad
  double converged = 0;  // share of the pairs
  double error = 0;      // m, the median of their distances from the true match
};

void try_pairs(const std::vector<KnownPair>& pairs, double noise, Random random, Trial& trial) {
  std::vector<double> errors;
  for (const KnownPair& pair : pairs) {
    const double bearing = random.uniform(0, 2 * std::numbers::pi);
    const Pose guess = pair.disturbed(random.chance(0.5) ? trial.turn : -trial.turn,
                                      trial.shift * Vector2d(std::cos(bearing), std::sin(bearing)));
    const Pose ended = align(*pair.source, pair.target, guess, {.noise = noise}).target_from_source;
    errors.push_back(separation(*pair.source, ended, pair.target_from_source));
    trial.converged += errors.back() < same_match ? 1 : 0;
  }
  trial.converged /= static_cast<double>(pairs.size());
  trial.error = median(errors);
}

Series predicted_ellipse(const Stand& stand) {
  Series ellipse{"predicted limit"};
  for (int angle = 0; angle <= 90; angle += 3) {
    ellipse.points.emplace_back(stand.shift_limit * std::cos(angle * radians_a_degree),
                                stand.yaw_limit / radians_a_degree * std::sin(angle * radians_a_degree));
  }
  return ellipse;
}

Sheet by_distance_from_match(const std::vector<Trial>& trials, const Stand& stand, std::size_t pairs) {
  Sheet sheet({"start_in_ellipse_radii_above", "up_to", "pairs", "converged"});
  for (const auto& [inner, outer] :
       {std::pair(0.0, 0.5), std::pair(0.5, 1.0), std::pair(1.0, 1.5), std::pair(1.5, 2.0)}) {
    double sum = 0;
    double count = 0;
    for (const Trial& trial : trials) {
      const double radii = std::hypot(trial.shift / stand.shift_limit, trial.turn / stand.yaw_limit) - 1e-9;
      if (radii <= inner || radii > outer) continue;
      sum += trial.converged;
      ++count;
    }
    sheet.add({inner, outer, static_cast<double>(pairs), sum / count});
  }
  return sheet;
}

}  // namespace

void icp_convergence(const Bench& bench, Findings& findings) {
  const Stand& stand = bench.recording.stand;
  Random random(bench.settings.mapping.seed);
  const std::vector<KnownPair> pairs = bench.known_pairs(bench.settings.convergence_pairs, random);
  const Vector2d step = Vector2d(stand.shift_limit, stand.yaw_limit) / steps_a_limit;
  std::vector<Trial> trials;
  for (int shift = 0; shift < shifts; ++shift) {
    for (int turn = 0; turn < turns; ++turn) trials.push_back({shift * step.x(), turn * step.y()});
  }
  bench.workers.run(trials.size(),
                    [&](std::size_t trial) { try_pairs(pairs, bench.recording.pair_noise, random, trials[trial]); });

  Sheet sheet({"delta_m", "theta_deg", "converged", "median_error_m"});
  Plot plot{"Where ICP converges", {"shift delta (m)"}, {"yaw theta (degrees)"}, {predicted_ellipse(stand)}, {},
            "pairs that converge"};
  for (const Trial& trial : trials) {
    sheet.add({trial.shift, trial.turn / radians_a_degree, trial.converged, trial.error});
    plot.tiles.push_back(
        {{trial.shift, trial.turn / radians_a_degree}, {step.x(), step.y() / radians_a_degree}, trial.converged});
  }
  findings.show(by_distance_from_match(trials, stand, pairs.size()));
  findings.save("2-convergence", sheet);
  findings.save("2-convergence", plot);
}

}  // namespace stemslam::experiments
