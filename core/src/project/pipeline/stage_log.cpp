#include "pipeline/stage_log.hpp"

#include "map/alpha_clusters.hpp"
#include "pipeline/outer_frames.hpp"
#include "support/stopwatch.hpp"

namespace stemslam {

void StageLog::run_stage(Stage stage, const std::function<void()>& work, bool shown) {
  stage_ = stage;
  progress()(0);
  const Stopwatch watch;
  work();
  const double seconds = watch.seconds();

  // The figures are a third of a run's work, and few are waited for, so they fill the time that threads would idle.
  const Later<Raster> raster(workers_,
                             [&recording = recording_, path = path_] { return blur_raster(recording.frames, path); });
  sharpness_ = {workers_, [&recording = recording_, raster, path = path_] {
                  return measure_sharpness(raster.get(), recording.steps, path);
                }};
  const int fewest = fewest_in_cluster(path_.size());
  stages_.push_back({stage, seconds, sharpness_, {workers_, [raster, fewest] {
                                                    return mean_rmse(alpha_clusters(raster.get(), fewest));
                                                  }}});
  if (!shown) show(path_, sharpness_);
  progress()(1);
}

Progress StageLog::progress() const {
  return [this](double done) {
    if (observer_.progress && !observer_.progress(stage_, done)) throw Cancelled();
  };
}

void StageLog::add_correction(const Correction& correction, const Path& path, const Later<Sharpness>& sharpness) {
  corrections_.emplace_back(correction, sharpness);
  show(path, sharpness, correction);
}

void StageLog::show_now() {
  if (observer_.state) show(path_, Later(measure_sharpness(recording_.frames, recording_.steps, path_)));
}

void StageLog::measure_now() { sharpness_ = Later(measure_sharpness(recording_.frames, recording_.steps, path_)); }

void StageLog::wait() const {
  MapResult unused;
  report(unused);
}

void StageLog::report(MapResult& result) const {
  for (const auto& [correction, sharpness] : corrections_) {
    result.corrections.emplace_back(correction).quality = sharpness.get(workers_).quality;
  }
  for (const StageEntry& entry : stages_) {
    result.stages.push_back(
        {entry.stage, entry.sharpness.get(workers_).quality, entry.cluster_rmse.get(workers_), entry.seconds});
  }
}

void StageLog::show(const Path& path, const Later<Sharpness>& map, std::optional<Correction> correction) {
  if (!observer_.state) return;
  const Sharpness& sharpness = map.get(workers_);
  if (correction) correction->quality = sharpness.quality;
  std::vector<Pose> poses;
  poses.reserve(path.size());
  for (std::size_t frame = 0; frame < path.size(); ++frame) poses.push_back(outer_pose(recording_, path, frame));
  std::vector<int> pieces;
  pieces.reserve(path.size());
  for (const FrameResult& frame : path) pieces.push_back(frame.piece);
  std::vector<Vector3d> peaks = sharpness.peaks;
  for (Vector3d& peak : peaks) peak += map_origin(recording_);
  const Stand stand = outer_stand(recording_);
  observer_.state({stage_, &stand, poses, peaks, sharpness.quality, correction ? &*correction : nullptr, pieces});
}

}  // namespace stemslam
