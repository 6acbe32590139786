// What a mapping run delivers. Frames are named by their index in `Run::frames`.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "stemslam/boundary.hpp"
#include "stemslam/match.hpp"
#include "stemslam/measurement.hpp"
#include "stemslam/odometry.hpp"
#include "stemslam/settings.hpp"

namespace stemslam {

enum class Stage { odometry, corrections, loops, joint_fit };

/// Figures of the stand and the sensor, estimated from the frames.
struct Stand {
  double spacing = 0;                             ///< m, L0: mean distance between Delaunay neighbours
  double shift_limit = 0;                         ///< m, delta0: ICP's basin in translation
  double yaw_limit = 0;                           ///< rad, theta0
  double tilt_limit = 0;                          ///< rad, phi0
  double range = 0;                               ///< m, R: the radius of the view cone
  double view_angle = 0;                          ///< rad, the whole opening of the view cone, up to 2 pi
  double view_heading = 0;                        ///< rad, the middle of the cone, about `up` from the sensor's x axis
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< mean, in the sensor's frame
  bool planar = false;                            ///< the input has no heights
  std::vector<double> spacing_by_range;           ///< m, L0 in rings of `ring_width`; 0 where empty
  static constexpr double ring_width = 5;         ///< m
};

/// The paper's convergence test for the error of a start: ICP is trusted up to 1.
double basin_measure(const Stand& stand, const Pose& error);

/// Sharpness of the map that all placed detections make.
struct Quality {
  double blur = 0;  ///< beta: occupied 0.2 m cells over occupied 10 m cells, by area
  double blur_3d = 0;
  double dimension = 0;  ///< box-counting dimension
  double dimension_3d = 0;
  double rmse = 0;        ///< m, horizontal scatter of the detections about a density peak, median over peaks
  double step_error = 0;  ///< m, mean match error of consecutive frames
};

enum class Outcome {
  accepted,
  no_match,     ///< neither ICP nor Go-ICP found a match inside the gate
  low_overlap,  ///< the matched view cones overlap too little
  no_gain,      ///< applying it would have raised the error of the other pairs
};

/// One corrective match of frame `last` (i) onto the earlier frame `first` (j).
struct Correction {
  std::size_t first = 0;
  std::size_t last = 0;
  Matcher matcher = Matcher::icp;
  Outcome outcome = Outcome::accepted;
  double overlap = 0;       ///< lambda, of the view cones
  double error_before = 0;  ///< m, e under the odometry
  double error = 0;         ///< m, e under the match
  double shift = 0;         ///< m, size of the correction
  double turn = 0;          ///< rad
  Quality quality;          ///< of the map afterwards
};

/// A place recognised from its stem pattern, about frames `first` and `last`.
struct Loop {
  std::size_t first = 0;
  std::size_t last = 0;
  int inliers = 0;
  double drift = 0;  ///< m that the path was off; 0 where it joins two pieces
  bool joins_pieces = false;
  bool accepted = false;  ///< false when the rest of the path contradicts it
};

struct StageReport {
  Stage stage = Stage::odometry;
  Quality quality;
  double cluster_rmse = 0;  ///< m, the paper's e_C over alpha-shape clusters
  double seconds = 0;       ///< the stage's own work, without its closing figures
};

struct FrameResult {
  Pose map_from_sensor = Pose::Identity();
  FrameStatus status = FrameStatus::guessed;
  int piece = 0;
  bool dropped = false;  ///< eliminated: it keeps its pose and adds nothing to the trees
};

struct Tree {
  int id = 0;                                          ///< its index in `MapResult::trees`
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< m, in the map
  int observations = 0;
  double rmse = 0;            ///< m, horizontal scatter of its detections
  std::optional<double> dbh;  ///< m, fitted to its points, or from a table of stems the median of its detections
  int piece = 0;
  double confidence = 0;  ///< the chance that it is a real stem which another visit would list again
  std::optional<std::size_t> felled_frame{};  ///< the first frame that shows it gone, if it was felled during the run
  bool counted = false;                       ///< whether the stand table counts it
  std::optional<StemMeasurement> measured{};  ///< where the input has points
  std::optional<double> height{};             ///< m, of its top above its ground
  HeightSource height_source{};
  std::optional<double> volume{};              ///< m3 of stem over bark, from the ground to the top
  std::optional<double> volume_uncertainty{};  ///< m3, one standard deviation
  std::string species{};                       ///< as the user gives it
  std::vector<TreeFlag> flags{};               ///< in rising order
  /// m, the expected RMS error of its real coordinates in plan and in height, where a reference has adjusted the map.
  std::optional<double> horizontal_accuracy{};
  std::optional<double> vertical_accuracy{};
  std::string note{};
  std::string field_id{};                                     ///< its number in the list of a field crew
  std::vector<std::pair<std::string, std::string>> listed{};  ///< the other columns of a tree list that it comes from
};

/// The expected RMS error of the path after one rigid alignment.
struct Drift {
  double horizontal = 0;  ///< m
  double vertical = 0;    ///< m
};

enum class Verdict {
  tracked,   ///< every frame is tied to one map
  doubtful,  ///< see `MapResult::doubts`
  failed,    ///< most frames matched nothing: there is no map to trust
};

/// Frames `first` to `last`, both included, and why their poses are in doubt.
struct Doubt {
  std::size_t first = 0;
  std::size_t last = 0;
  std::string reason;
};

struct MapResult {
  Settings settings;
  Stand stand;
  std::vector<FrameResult> frames;  ///< one for every input frame
  std::vector<Tree> trees;
  std::vector<int> tree_of_detection;  ///< for every detection in input order: a tree's id, or -1
  int pieces = 0;                      ///< pieces that could not be joined lie side by side
  Verdict verdict = Verdict::failed;
  std::vector<Doubt> doubts;
  double horizontal_noise = 0;  ///< m, one axis of one detection, at the median range
  double vertical_noise = 0;    ///< m
  std::vector<StageReport> stages;
  std::vector<Correction> corrections;
  std::vector<Loop> loops;
  std::vector<std::string> notes;     ///< the run's notes
  std::vector<std::string> warnings;  ///< the run's warnings, then the pipeline's
  double seconds = 0;
  Drift drift{};
  std::shared_ptr<const MeasuredCloud> cloud{};  ///< where the input has points
  /// In map coordinates. If it is set, the stand table is of this area. `Project` sets it.
  std::optional<Boundary> boundary{};
};

}  // namespace stemslam
