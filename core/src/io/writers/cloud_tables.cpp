// The terrain and the stem curves as text.
#include <ostream>

#include "cloud/measured_cloud.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

// Only a breast height such as 1.37 m has a second decimal.
std::string height_text(double height) {
  std::string text = fixed(height, 2);
  if (text.back() == '0') text.pop_back();
  return text;
}

}  // namespace

void write_terrain_asc(std::ostream& out, const MapResult& map, const Placement& placement) {
  const measurement::TerrainRaster raster(*measurement::cloud_of(map).terrain, placement,
                                          measurement::most_terrain_cells);
  TerrainGrid grid = raster.layout();
  // Readers refuse a grid without cells, so where no ground was seen it gets one without data.
  if (grid.rows == 0) grid = {Vector2d::Zero(), measurement::column_size, 1, 1, {}};
  out << "ncols " << std::to_string(grid.columns) << "\nnrows " << std::to_string(grid.rows) << "\nxllcorner "
      << fixed(grid.corner.x(), 1) << "\nyllcorner " << fixed(grid.corner.y(), 1) << "\ncellsize "
      << fixed(grid.cell_size, 1) << "\nNODATA_value -9999\n";
  for (std::size_t row = grid.rows; row-- > 0;) {
    std::string line;
    for (std::size_t column = 0; column < grid.columns; ++column) {
      if (const std::optional<double> height = raster.height(column, row)) {
        append_fixed(line, *height, 3);
      } else {
        line += "-9999";
      }
      line += column + 1 < grid.columns ? ' ' : '\n';
    }
    out << line;
  }
}

void write_stem_curves_csv(std::ostream& out, const MapResult& map, const Placement& placement) {
  constexpr int decimals = 4;
  const Pose world_from_map = placement.placed ? placement.world_from_map : Pose::Identity();
  out << "tree,height,x,y,z,diameter,uncertainty\n";
  for (const Tree& tree : map.trees) {
    if (!tree.measured || (placement.placed && tree.piece != placement.piece)) continue;
    for (const StemSection& section : tree.measured->stem_curve) {
      const Vector2d centre = tree.position.head<2>() + section.offset;
      const Vector3d place = world_from_map * Vector3d(centre.x(), centre.y(), tree.measured->ground + section.height);
      std::string line = std::to_string(tree.id) + ',' + height_text(section.height);
      for (const double value : {place.x(), place.y(), place.z(), section.diameter, section.uncertainty}) {
        append_fixed(line += ',', value, decimals);
      }
      out << line << '\n';
    }
  }
}

}  // namespace stemslam
