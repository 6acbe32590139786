// The bookkeeping of a run: progress, the states that an observer is shown, and each stage's figures.
#pragma once

#include <functional>

#include "map/quality.hpp"
#include "odometry/recording.hpp"
#include "stemslam/map.hpp"
#include "support/later.hpp"

namespace stemslam {

class StageLog {
 public:
  /// It follows `recording` and `path` as the stages change them. The recording must outlive `workers`.
  StageLog(const Recording& recording, const Path& path, const Observer& observer, Workers& workers)
      : recording_(recording), path_(path), observer_(observer), workers_(workers) {}

  /// Times `work`, then measures the map that it left and shows it, unless it has been `shown` already.
  void run_stage(Stage stage, const std::function<void()>& work, bool shown = false);

  /// Tells the observer how much of the current stage is done, and throws Cancelled if it asks.
  [[nodiscard]] Progress progress() const;

  void add_correction(const Correction& correction, const Path& path, const Later<Sharpness>& sharpness);
  /// Shows the map as it stands within a stage, if anyone is watching.
  void show_now();
  /// Measures the map as it stands within a stage.
  void measure_now();

  /// As last measured.
  [[nodiscard]] const Later<Sharpness>& sharpness() const { return sharpness_; }

  /// Waits until no thread reads the recording any more, so that it may be changed.
  void wait() const;

  /// Waits for the figures, and fills in `stages` and `corrections`.
  void report(MapResult& result) const;

 private:
  struct StageEntry {
    Stage stage;
    double seconds;
    Later<Sharpness> sharpness;
    Later<double> cluster_rmse;
  };

  void show(const Path& path, const Later<Sharpness>& map, std::optional<Correction> correction = {});

  const Recording& recording_;
  const Path& path_;
  const Observer& observer_;
  Workers& workers_;
  Stage stage_ = Stage::odometry;
  Later<Sharpness> sharpness_;
  std::vector<StageEntry> stages_;
  std::vector<std::pair<Correction, Later<Sharpness>>> corrections_;
};

}  // namespace stemslam
