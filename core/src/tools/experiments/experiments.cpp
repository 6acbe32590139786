#include "experiments/bench.hpp"
#include "pipeline/checks.hpp"

namespace stemslam {
namespace {

using namespace experiments;

void describe_stand(const Bench& bench, Findings& findings) {
  const Stand& stand = bench.recording.stand;
  const auto frames = static_cast<double>(bench.path.size());
  const auto stems = static_cast<double>(detection_starts(bench.recording.frames).back());
  Sheet sheet({"frames", "stems_a_frame", "L0_m", "delta0_m", "theta0_deg", "range_m", "view_deg"});
  sheet.add({frames, stems / frames, stand.spacing, stand.shift_limit, stand.yaw_limit / radians_a_degree, stand.range,
             stand.view_angle / radians_a_degree});
  findings.show(sheet);
  findings.save("0-stand", sheet);

  Plot plot{"Distance between neighbours by range",
            {"range (m)"},
            {"L0 (m)"},
            {{"in each ring"}, {"overall", Series::Style::dashes}}};
  for (std::size_t ring = 0; ring < stand.spacing_by_range.size(); ++ring) {
    const double range = (static_cast<double>(ring) + 0.5) * Stand::ring_width;
    if (stand.spacing_by_range[ring] > 0) plot.series[0].points.emplace_back(range, stand.spacing_by_range[ring]);
    plot.series[1].points.emplace_back(range, stand.spacing);
  }
  findings.save("0-spacing", plot);
}

}  // namespace

ExperimentFiles run_experiments(const Run& run, const ExperimentSettings& settings,
                                const std::function<void(const std::string&)>& announce) {
  check_input(run, settings.mapping);
  std::pair<Recording, Path> odometry;  // outlives the workers, whose deferred tasks read it
  Workers workers(settings.mapping.threads);
  odometry = run_odometry(run, workers);
  const Bench bench{odometry.first, odometry.second, settings, workers};
  Findings findings;
  const auto perform = [&](const std::string& name, void (*experiment)(const Bench&, Findings&)) {
    if (announce) announce(name);
    findings.heading(name);
    experiment(bench, findings);
  };
  perform("The stand", describe_stand);
  perform("1. Round trip of the rigid power", power_round_trip);
  perform("2. Where ICP converges", icp_convergence);
  perform("3. Choosing the pairs", pair_selection);
  perform("4. Orders and power rules", orders_and_powers);
  perform("5. Cost of the matchers", matcher_costs);
  return findings.finish();
}

}  // namespace stemslam
