#include <ostream>

#include "crs/crs.hpp"
#include "formats/binary.hpp"
#include "geometry/poses.hpp"
#include "support/names.hpp"
#include "support/text.hpp"
#include "writers/layers.hpp"
#include "writers/survey_json.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

using namespace survey;

constexpr int length_decimals = 4;
constexpr int quaternion_decimals = 8;

class Exporter {
 public:
  Exporter(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement)
      : out_(out),
        run_(run),
        map_(map),
        placement_(placement),
        world_from_map_(placement.placed ? placement.world_from_map : Pose::Identity()) {}

  void trees() const { out_ << trees_csv(run_, placed_trees(map_, placement_)); }

  void path_tum() const {
    each_frame([&](std::size_t frame, const Pose& pose, std::size_t /*first*/) {
      std::string line;
      append_tum_line(line, run_.frames[frame].stamp(), pose);
      out_ << line;
    });
  }

  void path_csv() const {
    out_ << "stamp,x,y,z,qx,qy,qz,qw,status\n";
    each_frame([&](std::size_t frame, const Pose& pose, std::size_t /*first*/) {
      std::string line = shortest(run_.frames[frame].stamp());
      const PoseValues values = values_of(pose);
      for (std::size_t at = 0; at < values.size(); ++at)
        append_fixed(line += ',', values[at], at < 3 ? length_decimals : quaternion_decimals);
      out_ << line << ',' << name_of(map_.frames[frame].status) << '\n';
    });
  }

  void detections() const {
    std::size_t count = 0;
    each_frame([&](std::size_t frame, const Pose& /*pose*/, std::size_t /*first*/) {
      count += run_.frames[frame].stems.size();
    });
    out_ << "ply\nformat binary_little_endian 1.0\ncomment stemslam detections, version 1\nelement vertex "
         << std::to_string(count)
         << "\nproperty double x\nproperty double y\nproperty double z\nproperty int frame\nproperty int "
            "tree\nend_header\n";
    each_frame([&](std::size_t frame, const Pose& pose, std::size_t detection) {
      std::string bytes;
      for (const Eigen::Vector3d& stem : run_.frames[frame].stems) {
        const Eigen::Vector3d placed = pose * stem;
        for (const double coordinate : placed) store(bytes, coordinate);
        store(bytes, static_cast<std::int32_t>(frame));
        store<std::int32_t>(bytes, map_.tree_of_detection.at(detection++));
      }
      out_ << bytes;
    });
  }

  void residuals() const {
    out_ << "point,tree,x,y,dx,dy,distance,inlier\n";
    for (const Residual& residual : placement_.residuals) {
      const Eigen::Vector2d miss = residual.placed - residual.reference;
      std::string line = std::to_string(residual.point) + ',' + (residual.tree ? std::to_string(*residual.tree) : "");
      for (const double value : {residual.reference.x(), residual.reference.y(), miss.x(), miss.y(), miss.norm()}) {
        append_fixed(line += ',', value, length_decimals);
      }
      out_ << line << (residual.inlier ? ",1\n" : ",0\n");
    }
  }

  void summary() const { out_ << survey::survey_json(placement_, take_inventory(run_, map_, placement_)); }

 private:
  [[nodiscard]] bool exports(int piece) const { return !placement_.placed || piece == placement_.piece; }

  // Visits each exported frame with its index, its pose and the index of its first detection.
  template <class Visit>
  void each_frame(Visit visit) const {
    std::size_t first = 0;
    for (std::size_t frame = 0; frame < map_.frames.size(); first += run_.frames[frame++].stems.size()) {
      if (exports(map_.frames[frame].piece)) visit(frame, world_from_map_ * map_.frames[frame].map_from_sensor, first);
    }
  }

  std::ostream& out_;
  const Run& run_;
  const MapResult& map_;
  const Placement& placement_;
  Pose world_from_map_;
};

}  // namespace

void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map, const Placement& placement) {
  const bool for_gis = what == Export::geopackage || what == Export::trees_geojson || what == Export::path_geojson;
  write_export(out, what, run, map, placement, for_gis ? system_of_results(run, placement) : CoordinateSystem());
}

void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map, const Placement& placement,
                  const CoordinateSystem& system) {
  if (run.frames.size() != map.frames.size()) throw InputError("the map was not made from this run");
  const Exporter exporter(out, run, map, placement);
  // A map in its own coordinates is in no system, whatever the reference's is.
  const CoordinateSystem in_use = placement.placed || run.registered ? system : CoordinateSystem();
  switch (what) {
    case Export::trees_csv:
      return exporter.trees();
    case Export::path_csv:
      return exporter.path_csv();
    case Export::path_tum:
      return exporter.path_tum();
    case Export::detections_ply:
      return exporter.detections();
    case Export::residuals_csv:
      return exporter.residuals();
    case Export::survey_json:
      return exporter.summary();
    case Export::geopackage:
      return write_geopackage(out,
                              {tree_layer(run, map, placement), path_layer(run, map, placement),
                               area_layer(take_inventory(run, map, placement), placement)},
                              in_use);
    case Export::trees_geojson:
      return write_geojson(out, tree_layer(run, map, placement), in_use);
    case Export::path_geojson:
      return write_geojson(out, path_layer(run, map, placement), in_use);
  }
}

}  // namespace stemslam
