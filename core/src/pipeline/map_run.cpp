#include <numbers>
#include <tuple>

#include "correction/corrections.hpp"
#include "correction/elimination.hpp"
#include "map/alpha_clusters.hpp"
#include "map/pieces.hpp"
#include "map/trees.hpp"
#include "pipeline/checks.hpp"
#include "pipeline/verdict.hpp"
#include "refinement/joint_fit.hpp"
#include "refinement/loops.hpp"
#include "refinement/noise_model.hpp"
#include "stemslam/map.hpp"
#include "support/stopwatch.hpp"

namespace stemslam {
namespace {

class Pipeline {
 public:
  Pipeline(const Run& run, const Settings& settings, const Observer& observer)
      : run_(run), settings_(settings), observer_(observer), workers_(settings.threads) {}

  MapResult run() {
    const Stopwatch whole;
    result_.stages.reserve(static_cast<std::size_t>(last_stage()) + 1);  // deferred tasks write into them
    stage(Stage::odometry, [&] { std::tie(recording_, path_) = run_odometry(run_, progress()); });
    if (settings_.method != Method::odometry) stage(Stage::corrections, [&] { correct(); });
    if (settings_.method == Method::full) {
      stage(Stage::loops, [&] { result_.loops = close_loops(recording_, path_, workers_, progress()); });
      stage(Stage::joint_fit, [&] { fit(); });
    }
    deliver();
    workers_.finish_deferred();

    result_.seconds = whole.seconds();
    return std::move(result_);
  }

 private:
  template <class Work>
  void stage(Stage stage, Work work) {
    stage_ = stage;
    progress()(0);
    const Stopwatch watch;
    work();
    if (stage == last_stage() && settings_.drop_frames > 0) eliminate_frames();
    StageReport& report = result_.stages.emplace_back(StageReport{stage, {}, 0, watch.seconds()});
    close_stage(report);
    progress()(1);
  }

  [[nodiscard]] Stage last_stage() const {
    if (settings_.method == Method::odometry) return Stage::odometry;
    return settings_.method == Method::paper ? Stage::corrections : Stage::joint_fit;
  }

  void correct() {
    const auto listener = [&](const Correction& correction, const Path& path, const Sharpness& sharpness) {
      show(path, sharpness, &correction);
    };
    result_.corrections = run_corrections(recording_, path_, sharpness_, settings_, workers_, progress(), listener);
  }

  void fit() {
    fit_ = fit_jointly(recording_, path_, noise(), workers_, [&](double done) {
      if (observer_.state)
        show(path_, measure_sharpness(blur_raster(recording_.frames, path_), recording_.steps, path_));
      progress()(done);
    });
  }

  void eliminate_frames() {
    measure(blur_raster(recording_.frames, path_));
    const StemMap trees = find_trees(centred().frames, path_, noise(), workers_);
    drop_frames(path_, error_shares(centred().frames, path_, positions_of(trees.stems), workers_),
                settings_.drop_frames);
  }

  void measure(const Raster& raster) { sharpness_ = measure_sharpness(raster, recording_.steps, path_); }

  /// Measures the map and shows it. Figures that nothing waits for fill the time in which a thread would be idle.
  void close_stage(StageReport& report) {
    const bool is_last = stage_ == last_stage();
    // The corrections have each been shown already.
    const bool shown = observer_.state && (stage_ != Stage::corrections || (is_last && settings_.drop_frames > 0));
    const bool guides_next = !fit_ && (stage_ != Stage::corrections || is_last);
    std::optional<Raster> raster;
    if (shown || guides_next) {
      measure(raster.emplace(blur_raster(recording_.frames, path_)));
      report.quality = sharpness_.quality;
    }
    if (shown) show(path_, sharpness_);
    workers_.defer([this, &report, raster = std::move(raster), path = path_]() mutable {
      if (!raster) {
        raster = blur_raster(recording_.frames, path);
        report.quality = measure_sharpness(*raster, recording_.steps, path).quality;
      }
      report.cluster_rmse = mean_rmse(alpha_clusters(*raster, fewest_in_cluster(path.size())));
    });
  }

  void deliver() {
    StemMap trees = find_trees(centred().frames, path_, noise(), workers_);
    const NoiseModel model(centred(), path_, trees);
    result_.horizontal_noise = model.horizontal();
    result_.vertical_noise = model.vertical();
    result_.trees = list_trees(run_, path_, trees);
    for (Tree& tree : result_.trees) tree.position += map_origin();
    result_.tree_of_detection = std::move(trees.stem_of_detection);
    result_.frames = path_;
    for (std::size_t frame = 0; frame < path_.size(); ++frame) {
      result_.frames[frame].map_from_sensor = outer_pose(path_, frame);
      result_.pieces = std::max(result_.pieces, path_[frame].piece + 1);
    }
    result_.settings = settings_;
    result_.stand = recording_.stand;
    result_.notes = run_.notes;
    note_range_bias();
    result_.warnings = run_.warnings;
    pass_verdict(recording_, result_);
  }

  void note_range_bias() {
    constexpr long least = 10;  // mm
    const long bias = fit_ ? std::lround(1000 * fit_->range_bias) : 0;
    if (std::abs(bias) < least) return;
    result_.notes.push_back("Detections lie " + std::to_string(std::abs(bias)) + " mm " +
                            (bias > 0 ? "short of" : "beyond") +
                            " the stems' centres on average. The trees and the path allow for that.");
  }

  /// m, one axis: how much the detections of a stem scatter in the map as it stands.
  [[nodiscard]] double noise() const {
    return fit_ ? fit_->noise : std::max(sharpness_.quality.rmse, recording_.pair_noise) / std::numbers::sqrt2;
  }

  /// What the trees are taken from. The figures of sharpness stay with the detections as they came.
  [[nodiscard]] const Recording& centred() const { return fit_ ? fit_->centred : recording_; }

  /// Input in large coordinates gives a map in the same.
  [[nodiscard]] const Vector3d& map_origin() const { return recording_.origins.front(); }
  [[nodiscard]] Pose outer_pose(const Path& path, std::size_t frame) const {
    return shift_pose(map_origin()) * path[frame].map_from_sensor * shift_pose(-recording_.origins[frame]);
  }

  [[nodiscard]] Progress progress() const {
    return [this](double done) {
      if (observer_.progress && !observer_.progress(stage_, done)) throw Cancelled();
    };
  }

  void show(const Path& path, const Sharpness& sharpness, const Correction* correction = nullptr) const {
    if (!observer_.state) return;
    std::vector<Pose> poses;
    poses.reserve(path.size());
    for (std::size_t frame = 0; frame < path.size(); ++frame) poses.push_back(outer_pose(path, frame));
    std::vector<Vector3d> peaks = sharpness.peaks;
    for (Vector3d& peak : peaks) peak += map_origin();
    observer_.state({stage_, &recording_.stand, poses, peaks, sharpness.quality, correction});
  }

  const Run& run_;
  const Settings& settings_;
  const Observer& observer_;

  Stage stage_ = Stage::odometry;
  Recording recording_;
  Path path_;
  Sharpness sharpness_;
  std::optional<JointFit> fit_;

  MapResult result_;
  Workers workers_;  ///< last, so that what its deferred tasks use outlives them
};

}  // namespace

MapResult map_run(const Run& run, const Settings& settings, const Observer& observer) {
  check_input(run, settings);
  return Pipeline(run, settings, observer).run();
}

}  // namespace stemslam
