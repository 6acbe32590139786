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

struct StageFigures {
  Later<Sharpness> sharpness;
  Later<double> cluster_rmse;
};

class Pipeline {
 public:
  Pipeline(const Run& run, const Settings& settings, const Observer& observer)
      : run_(run), settings_(settings), observer_(observer), workers_(settings.threads) {}

  MapResult run() {
    const Stopwatch whole;
    stage(Stage::odometry, [&] { std::tie(recording_, path_) = run_odometry(run_, workers_, progress()); });
    if (settings_.method != Method::odometry) stage(Stage::corrections, [&] { correct(); });
    if (settings_.method == Method::full) {
      stage(Stage::loops, [&] { result_.loops = close_loops(recording_, path_, workers_, progress()); });
      stage(Stage::joint_fit, [&] { fit(); });
    }
    deliver();
    collect_figures();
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
    const bool eliminates = stage == last_stage() && settings_.drop_frames > 0;
    if (eliminates) eliminate_frames();
    result_.stages.push_back({stage, {}, 0, watch.seconds()});
    measure_stage();
    // The corrections have each been shown already.
    if (stage != Stage::corrections || eliminates) show(path_, sharpness_);
    progress()(1);
  }

  [[nodiscard]] Stage last_stage() const {
    if (settings_.method == Method::odometry) return Stage::odometry;
    return settings_.method == Method::paper ? Stage::corrections : Stage::joint_fit;
  }

  void correct() {
    const auto listener = [&](const Correction& correction, const Path& path, const Later<Sharpness>& sharpness) {
      result_.corrections.push_back(correction);
      corrected_maps_.push_back(sharpness);
      show(path, sharpness, correction);
    };
    run_corrections(recording_, path_, sharpness_, settings_, workers_, listener, progress());
  }

  void fit() {
    fit_ = fit_jointly(recording_, path_, noise(), workers_, [&](double done) {
      if (observer_.state) show(path_, measure_now());
      progress()(done);
    });
  }

  void eliminate_frames() {
    if (!fit_) sharpness_ = measure_now();  // for `noise`
    const StemMap trees = find_trees(centred(), path_, noise(), workers_);
    drop_frames(path_, error_shares(centred(), path_, positions_of(trees.stems), workers_), settings_.drop_frames);
  }

  [[nodiscard]] Later<Sharpness> measure_now() const {
    return Later(measure_sharpness(recording_.frames, recording_.steps, path_));
  }

  /// The figures are a third of a run's work, and few are waited for, so they fill the time that threads would idle.
  void measure_stage() {
    const Later<Raster> raster(workers_, [this, path = path_] { return blur_raster(recording_.frames, path); });
    sharpness_ = {workers_,
                  [this, raster, path = path_] { return measure_sharpness(raster.get(), recording_.steps, path); }};
    const int fewest = fewest_in_cluster(path_.size());
    stage_maps_.push_back(
        {sharpness_, {workers_, [raster, fewest] { return mean_rmse(alpha_clusters(raster.get(), fewest)); }}});
  }

  void collect_figures() {
    for (std::size_t index = 0; index < corrected_maps_.size(); ++index) {
      result_.corrections[index].quality = corrected_maps_[index].get(workers_).quality;
    }
    for (std::size_t index = 0; index < stage_maps_.size(); ++index) {
      result_.stages[index].quality = stage_maps_[index].sharpness.get(workers_).quality;
      result_.stages[index].cluster_rmse = stage_maps_[index].cluster_rmse.get(workers_);
    }
  }

  void deliver() {
    StemMap trees = find_trees(centred(), path_, noise(), workers_);
    const NoiseModel::Variances scatter = overall_variances(centred(), path_, trees);
    result_.horizontal_noise = std::sqrt(scatter.horizontal);
    result_.vertical_noise = std::sqrt(scatter.vertical);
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
  [[nodiscard]] double noise() {
    return fit_ ? fit_->noise
                : std::max(sharpness_.get(workers_).quality.rmse, recording_.pair_noise) / std::numbers::sqrt2;
  }

  /// What the trees are taken from. The figures of sharpness stay with the detections as they came.
  [[nodiscard]] Frames centred() const { return fit_ ? fit_->centred : recording_.frames; }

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

  void show(const Path& path, const Later<Sharpness>& map, std::optional<Correction> correction = {}) {
    if (!observer_.state) return;
    const Sharpness& sharpness = map.get(workers_);
    if (correction) correction->quality = sharpness.quality;
    std::vector<Pose> poses;
    poses.reserve(path.size());
    for (std::size_t frame = 0; frame < path.size(); ++frame) poses.push_back(outer_pose(path, frame));
    std::vector<Vector3d> peaks = sharpness.peaks;
    for (Vector3d& peak : peaks) peak += map_origin();
    observer_.state({stage_, &recording_.stand, poses, peaks, sharpness.quality, correction ? &*correction : nullptr});
  }

  const Run& run_;
  const Settings& settings_;
  const Observer& observer_;

  Stage stage_ = Stage::odometry;
  Recording recording_;
  Path path_;
  Later<Sharpness> sharpness_;  ///< after the latest stage
  std::vector<Later<Sharpness>> corrected_maps_;
  std::vector<StageFigures> stage_maps_;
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
