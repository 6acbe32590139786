// The paper's figures of the gate and of the pairs that are chosen among those that pass it.
#include <algorithm>

#include "correction/corrections.hpp"
#include "experiments/bench.hpp"

namespace stemslam::experiments {

void pair_selection(const Bench& bench, Findings& findings) {
  using Style = Series::Style;
  const Settings& settings = bench.settings.mapping;
  Random random(settings.seed);
  const std::vector<FramePair> candidates =
      draw_candidates(bench.recording, bench.path, settings, random, bench.workers);
  std::vector<FramePair> chosen = choose_pairs(bench.recording, bench.path, settings, bench.workers);
  const auto size_of = [](const auto& items) { return static_cast<double>(items.size()); };

  Sheet sheet({"first", "last", "overlap", "error_m", "passes", "chosen"});
  Plot gate{"Candidate pairs and the gate",
            {"overlap of the view cones, lambda"},
            {"error under the odometry, e (m)"},
            {{"passes", Style::dots}, {"fails", Style::dots}, {"gate", Style::line}}};
  gate.series[2].points = {{0, settings.gate_error}, {1, settings.gate_error + settings.gate_slope}};
  Plot spread{"The chosen pairs among the candidates",
              {"later frame, i"},
              {"frames between them, i - j"},
              {{"passes the gate", Style::dots}, {"chosen", Style::rings}}};
  for (const FramePair& pair : candidates) {
    const bool passes = passes_gate(pair, settings);
    // A pair that was drawn twice is chosen once.
    const bool taken = std::erase_if(chosen, [&](const FramePair& other) {
                         return other.first == pair.first && other.last == pair.last;
                       }) > 0;
    const Vector2d frames(pair.last, pair.last - pair.first);
    sheet.add({frames.x() - frames.y(), frames.x(), pair.overlap, pair.error, passes ? "1" : "0", taken ? "1" : "0"});
    gate.series[passes ? 0 : 1].points.emplace_back(pair.overlap, pair.error);
    if (passes) spread.series[0].points.push_back(frames);
    if (taken) spread.series[1].points.push_back(frames);
  }
  Sheet summary({"candidates", "pass_the_gate", "chosen"});
  summary.add({size_of(candidates), size_of(spread.series[0].points), size_of(spread.series[1].points)});
  findings.show(summary);
  findings.save("3-candidates", sheet);
  findings.save("3-gate", gate);
  findings.save("3-pairs", spread);
}

}  // namespace stemslam::experiments
