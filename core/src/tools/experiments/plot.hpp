// Plain SVG plots.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

namespace stemslam::experiments {

struct Series {
  enum class Style { line, dashes, dots, rings };

  std::string name;  ///< for the legend; may be empty
  Style style = Style::line;
  std::vector<Eigen::Vector2d> points = {};
};

struct PlotAxis {
  std::string label;
  bool logarithmic = false;
  std::vector<std::string> categories = {};  ///< names for the values 0, 1, 2 ...
};

/// A rectangle behind the series, shaded by a share from 0 to 1.
struct Tile {
  Eigen::Vector2d centre;
  Eigen::Vector2d size;
  double share = 0;
};

struct Plot {
  std::string title;
  PlotAxis x;
  PlotAxis y;
  std::vector<Series> series = {};
  std::vector<Tile> tiles = {};
  std::string tile_label = {};

  /// The axes cover all points. Points that they cannot show, such as 0 on a logarithmic one, are left out.
  [[nodiscard]] std::string svg() const;
};

}  // namespace stemslam::experiments
