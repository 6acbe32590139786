#include "correction/corrections.hpp"

#include "correction/interpolation.hpp"

namespace stemslam {
namespace {

/// Applies the matches in turn, each only if it lowers the mean error of all the matched pairs (the paper's e_J).
/// Blur cannot decide that: a wrong map can be sharp.
class Corrector {
 public:
  Corrector(const Recording& recording, const Path& path, std::span<const PairMatch> matches, const Settings& settings)
      : rule_(settings.powers), range_(recording.stand.range) {
    // Each kept correction costs a measurement of the whole map. Where the joint fit follows, it must do a fair part of
    // one pair's share.
    constexpr double fair_part = 0.35;
    if (settings.method == Method::full) least_gain_ = fair_part / static_cast<double>(matches.size() + 1);
    for (const MatchedPair& step : recording.steps) step_errors_.push_back(step.error(path));
    for (const PairMatch& match : matches) pairs_.push_back(match.stems);
    error_ = mean_error(pairs_, path);
  }

  Correction apply(const PairMatch& match, Path& path) {
    Correction correction = match.correction;
    if (correction.outcome != Outcome::accepted) return correction;
    const std::size_t first = correction.first;
    const std::size_t count = correction.last - first + 1;
    const Pose change =
        path[correction.last].map_from_sensor.inverse() * path[first].map_from_sensor * match.first_from_last;
    correction.shift = change.translation().norm();
    correction.turn = turn_angle(change);

    trial_ = path;
    apply_correction(trial_, first,
                     correction_powers(rule_, std::span(path).subspan(first, count),
                                       std::span(step_errors_).subspan(first, count), range_),
                     match.first_from_last);
    const double error = mean_error(pairs_, trial_);
    if (error < error_ * (1 - least_gain_)) {
      error_ = error;
      path.swap(trial_);
    } else {
      correction.outcome = Outcome::no_gain;
    }
    return correction;
  }

 private:
  Powers rule_;
  double range_;
  std::vector<double> step_errors_;
  std::vector<MatchedPair> pairs_;
  double error_ = 0;
  double least_gain_ = 0;
  Path trial_;
};

}  // namespace

std::vector<FramePair> choose_pairs(const Recording& recording, const Path& path, const Settings& settings,
                                    Workers& workers) {
  Random random(settings.seed);
  std::vector<FramePair> candidates = draw_candidates(recording, path, settings, random, workers);
  std::erase_if(candidates, [&](const FramePair& pair) { return !passes_gate(pair, settings); });
  std::vector<FramePair> pairs = spread_pairs(candidates, settings.pairs);
  order_pairs(pairs, settings.order, random);
  return pairs;
}

std::vector<Correction> run_corrections(const Recording& recording, Path& path, Sharpness sharpness,
                                        const Settings& settings, Workers& workers, const Progress& progress,
                                        const CorrectionListener& listener) {
  constexpr std::size_t batch = 4;  // maps that are measured side by side
  constexpr int patience = 15;      // accepted corrections without a new least blur
  const std::vector<FramePair> pairs = choose_pairs(recording, path, settings, workers);
  std::vector<PairMatch> matches(pairs.size());
  workers.run(pairs.size(),
              [&](std::size_t pair) { matches[pair] = match_pair(recording, path, pairs[pair], settings); });

  Corrector corrector(recording, path, matches, settings);
  std::vector<Correction> corrections;
  double least_blur = sharpness.quality.blur;
  for (int stalled = 0; corrections.size() < matches.size() && stalled < patience;) {
    if (progress) progress(static_cast<double>(corrections.size()) / static_cast<double>(matches.size()));
    const std::size_t told = corrections.size();
    std::vector<Path> paths{path};
    while (corrections.size() < matches.size() && paths.size() <= batch) {
      corrections.push_back(corrector.apply(matches[corrections.size()], path));
      if (corrections.back().outcome == Outcome::accepted) paths.push_back(path);
    }
    std::vector<Sharpness> maps(paths.size(), sharpness);
    workers.run(paths.size() - 1, [&](std::size_t state) {
      maps[state + 1] =
          measure_sharpness(blur_raster(recording.frames, paths[state + 1]), recording.steps, paths[state + 1]);
    });
    std::size_t state = 0;
    for (Correction& correction : std::span(corrections).subspan(told)) {
      if (correction.outcome == Outcome::accepted) {
        const double blur = maps[++state].quality.blur;
        stalled = blur < least_blur ? 0 : stalled + 1;
        least_blur = std::min(least_blur, blur);
      }
      correction.quality = maps[state].quality;
      if (listener) listener(correction, paths[state], maps[state]);
    }
    sharpness = std::move(maps.back());
  }
  return corrections;
}

}  // namespace stemslam
