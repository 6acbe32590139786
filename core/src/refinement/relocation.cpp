#include "refinement/relocation.hpp"

#include <algorithm>

#include "map/pieces.hpp"
#include "registration/tracker.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

struct Guess {
  Pose map_from_frame;
  int piece;
};

/// The frame's present pose, and where the trusted frames on either side of it were heading.
std::vector<Guess> guesses_for(const Path& path, std::size_t frame) {
  constexpr std::size_t farthest = 30;  // frames
  constexpr double most_steps = 3;
  std::vector<Guess> guesses{{path[frame].map_from_sensor, path[frame].piece}};
  for (const int side : {-1, 1}) {
    const auto trusted = [&](std::size_t away) {
      return frame + side * away < path.size() && is_trusted(path[frame + side * away]);
    };
    std::size_t away = 1;
    while (away < farthest && !trusted(away)) ++away;
    if (!trusted(away)) continue;
    const FrameResult& near = path[frame + side * away];
    const FrameResult& far = trusted(away + 1) && path[frame + side * (away + 1)].piece == near.piece
                                 ? path[frame + side * (away + 1)]
                                 : near;
    guesses.push_back(
        {interpolate(far.map_from_sensor, near.map_from_sensor, 1 + std::min<double>(away, most_steps)), near.piece});
  }
  return guesses;
}

/// The stems that a frame near `guess` could see, about that pose's position.
Target surroundings(const Stand& stand, const StemMap& map, const Pose& guess) {
  std::vector<Vector3d> near;
  for (const Stem& stem : map.stems) {
    if ((stem.position - guess.translation()).head<2>().norm() < 1.5 * stand.range) near.push_back(stem.position);
  }
  return {Cloud(near, guess.translation()), Matrix3d::Identity(), stand.spacing};
}

/// For each frame, whether its detections fall on stems far less often than those of the run do.
std::vector<char> find_misfits(Frames frames, const StemMap& map) {
  constexpr std::size_t fewest = 12;  // detections; fewer say nothing
  constexpr double least = 0.4;       // of the usual share
  const std::vector<std::size_t> starts = detection_starts(frames);
  std::vector<double> shares(frames.size(), 1);
  std::vector<double> judged;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (frames[frame].size() < fewest) continue;
    const auto own = std::span(map.stem_of_detection).subspan(starts[frame], frames[frame].size());
    shares[frame] = static_cast<double>(std::count_if(own.begin(), own.end(), [](int stem) { return stem >= 0; })) /
                    static_cast<double>(own.size());
    judged.push_back(shares[frame]);
  }
  const double usual = median(judged);
  std::vector<char> misfits(frames.size());
  std::transform(shares.begin(), shares.end(), misfits.begin(), [&](double share) { return share < least * usual; });
  return misfits;
}

}  // namespace

bool relocate_frames(const Recording& recording, Path& path, const StemMap& map, double noise, Workers& workers) {
  const std::vector<char> misfits = find_misfits(recording.frames, map);
  const Path before = path;
  workers.run_each(path.size(), [&](std::size_t frame) {
    if (is_trusted(before[frame]) && misfits[frame] == 0) return;
    if (before[frame].status != FrameStatus::carried) path[frame].status = FrameStatus::guessed;
    if (recording.frames[frame].size() < 2) return;
    double strongest = 0;
    for (const auto& [guess, piece] : guesses_for(before, frame)) {
      const auto [fit, found] = Tracker(noise).track(recording.frames[frame], surroundings(recording.stand, map, guess),
                                                     make_pose(guess.linear()), loose_hold(recording.stand.spacing));
      if (found == Tracker::Found::nothing || fit.evidence <= strongest) continue;
      strongest = fit.evidence;
      path[frame] = {shift_pose(guess.translation()) * fit.target_from_source,
                     found == Tracker::Found::nearby ? FrameStatus::tracked : FrameStatus::recovered, piece};
    }
  });
  return !std::equal(path.begin(), path.end(), before.begin(), [](const FrameResult& a, const FrameResult& b) {
    return a.status == b.status && a.map_from_sensor.matrix() == b.map_from_sensor.matrix();
  });
}

void place_guessed(const Recording& recording, Path& path, const StemMap& map, double noise, Workers& workers) {
  constexpr double lead = 2;  // the evidence that it takes to leave the interpolated pose
  fill_guessed(path);
  const Path before = path;
  workers.run_each(path.size(), [&](std::size_t frame) {
    if (is_trusted(before[frame]) || recording.frames[frame].empty()) return;
    std::optional<double> strongest;
    for (const auto& [guess, piece] : guesses_for(before, frame)) {
      const double evidence = align(recording.frames[frame], surroundings(recording.stand, map, guess),
                                    make_pose(guess.linear()), {.noise = 3 * noise, .iterations = 0})
                                  .evidence;
      if (strongest && evidence < *strongest + lead) continue;
      strongest = std::max(0.0, evidence);
      path[frame].map_from_sensor = guess;
      path[frame].piece = piece;
    }
  });
}

}  // namespace stemslam
