// From a finished map to a forester's data: real coordinates, the stand table and exports.
#pragma once

#include <iosfwd>
#include <string_view>

#include "stemslam/coordinate_system.hpp"
#include "stemslam/inventory.hpp"
#include "stemslam/io.hpp"
#include "stemslam/result.hpp"

namespace stemslam {

enum class ReferenceKind {
  track,           ///< GNSS positions of the sensor, by the frames' stamps
  control_points,  ///< known positions of trees or of points on the map
  stem_map,        ///< surveyed stems, with no word of which is which
};

struct ReferencePoint {
  Eigen::Vector2d position = Eigen::Vector2d::Zero();  ///< m, easting and northing
  std::optional<double> height;                        ///< m
  double time = 0;                                     ///< for a track: on the clock of `Frame::stamp`
  std::optional<int> tree;                             ///< for a control point: a tree's id ...
  Eigen::Vector2d on_map = Eigen::Vector2d::Zero();    ///< ... or else a place on the unadjusted map, m
  std::optional<double> sigma{};                       ///< m, its stated standard deviation along one horizontal axis
  std::optional<double> height_sigma{};                ///< m
};

struct Reference {
  ReferenceKind kind = ReferenceKind::track;
  std::vector<ReferencePoint> points;
  /// The positions are longitude and latitude in degrees. `projected` turns them into metres for placing.
  bool geographic = false;
  std::size_t skipped_rows = 0;  ///< rows of the file that had no position
  std::string crs{};  ///< the system of positions in metres, as `coordinate_system` takes it; empty if unknown
  /// For a track; each is estimated unless it is set. See `TrackOffsets`.
  std::optional<double> clock_offset{};
  std::optional<Eigen::Vector3d> antenna{};
  std::vector<std::string> notes{};  ///< how the file was understood
  bool rigid{};                      ///< `Project::place` only turns and shifts the map, as `place_map` always does
};

/// Reads a table with the columns x and y (or easting and northing, or longitude and latitude) and perhaps z;
/// a track also has time, and control points have tree, or map_x and map_y. Throws InputError.
Reference read_reference(ReferenceKind kind, const std::string& file_name, std::string_view bytes);

/// The same from a stream, and also from GPX, NMEA, RTKLIB .pos, or the NavSatFix messages of a bag, whose parts are
/// the sources. `topic` chooses among several such topics.
Reference read_reference(ReferenceKind kind, std::vector<Source> sources, const std::string& topic = {});

/// The same, told the lidar's topic too, to whose frame a bag's transforms lead the antenna.
Reference read_reference(ReferenceKind kind, TrackFiles files, const std::string& lidar_topic);

/// The reference in metres and with its `crs`. With no system, degrees go to the UTM zone of the median position.
/// Positions that are in metres already stay as they are. Throws InputError.
Reference projected(Reference reference, const CoordinateSystem& system = {});

/// One reference point beside its partner on the map, both in real coordinates.
struct Residual {
  std::size_t point = 0;    ///< its index in `Reference::points`
  std::optional<int> tree;  ///< the partner's id, if that is a tree
  Eigen::Vector2d reference = Eigen::Vector2d::Zero();
  Eigen::Vector2d placed = Eigen::Vector2d::Zero();
  bool inlier = true;             ///< outliers have no say in the fit
  std::optional<double> sigma{};  ///< m, the point's
  /// m, for a control point of an adjusted map: `placed` less `reference` in a fit without this point.
  std::optional<Eigen::Vector2d> leave_one_out{};
};

/// How a GNSS track differs from the sensor's path. What is neither given nor shown by the path is 0.
struct TrackOffsets {
  double clock = 0;                                   ///< s, the track's time less the frames' at the same moment
  Eigen::Vector3d antenna = Eigen::Vector3d::Zero();  ///< m, its position in the sensor's frame
  /// One standard deviation, in s and m; set for what was estimated.
  std::optional<double> clock_uncertainty;
  std::optional<double> antenna_uncertainty;
};

/// A rotation about the vertical and a shift: the map is level and true to scale already, or has been adjusted.
struct Placement {
  bool placed = false;
  std::string refusal;  ///< why not, for the user; the residuals then show the best attempt, if there was one
  Pose world_from_map = Pose::Identity();
  int piece = 0;                ///< the one piece of the map that the placement holds for
  bool has_heights = false;     ///< if not, z stays the map's own
  double rmse = 0;              ///< m, horizontal, of the inliers
  double turn_uncertainty = 0;  ///< rad, one standard deviation
  std::vector<Residual> residuals;
  std::vector<std::string> warnings;
  std::string crs{};                      ///< the reference's
  std::optional<TrackOffsets> offsets{};  ///< for a track
  /// The reference has also corrected the map's drift, and joined the pieces that it covers into `piece`.
  bool adjusted{};
  /// m, the expected RMS error of an adjusted path in real coordinates, with nothing aligned.
  std::optional<double> horizontal_accuracy{};
  std::optional<double> vertical_accuracy{};
};

/// `run` is the one that `map` was made from; only a track needs it. Throws InputError for a reference that
/// cannot be used at all: one in degrees, or one that names a tree that the map does not have.
Placement place_map(const Run& run, const MapResult& map, const Reference& reference);

/// Of the placed piece if `placement.placed`, and else of all pieces.
Inventory take_inventory(const Run& run, const MapResult& map, const Placement& placement = {});

enum class Export {
  trees_csv,       ///< id,x,y,z,observations,rmse and more; frames are named by their numbers
  path_csv,        ///< stamp,x,y,z,qx,qy,qz,qw,status
  path_tum,        ///< stamp x y z qx qy qz qw
  detections_ply,  ///< binary: x, y and z as doubles, the frame's index, and the tree's id or -1
  residuals_csv,   ///< point,tree,x,y,dx,dy,distance,inlier
  survey_json,     ///< the placement and the inventory
  geopackage,      ///< the layers trees, path and observed_area
  trees_geojson,   ///< in longitude and latitude, so the coordinate system must be known
  path_geojson,
};

/// Writes in real coordinates, and only the placed piece, if `placement.placed`; else in map coordinates.
/// The coordinate system is the placement's, or else the one that a registered cloud declares.
void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map,
                  const Placement& placement = {});
/// The same in a coordinate system that the caller supplies.
void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map, const Placement& placement,
                  const CoordinateSystem& system);

}  // namespace stemslam
