#include "hand_over/drawings.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "hand_over/markup.hpp"
#include "run/runs.hpp"
#include "run/standing.hpp"
#include "support/statistics.hpp"
#include "writers/layers.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

using Paper = Eigen::Vector2d;  ///< on A4, a unit is a quarter of a millimetre

std::string coordinates(const Paper& point) { return fixed(point.x(), 1) + ',' + fixed(point.y(), 1); }

std::string svg_of(const Paper& size, const std::string& label, const std::string& content) {
  return element("svg viewBox=\"0,0," + coordinates(size) + R"(" role="img" aria-label=")" + escaped(label) + '"',
                 content);
}
std::string svg_path(const std::string& style, const std::string& moves) {
  return "<path class=\"" + style + "\" d=\"" + moves + "\"/>";
}
std::string svg_circle(const std::string& style, const Paper& centre, double radius) {
  return "<circle class=\"" + style + "\" cx=\"" + fixed(centre.x(), 1) + "\" cy=\"" + fixed(centre.y(), 1) +
         "\" r=\"" + fixed(radius, 2) + "\"/>";
}
std::string svg_text(const Paper& place, const std::string& text, const std::string& anchor = "middle") {
  return element(
      "text x=\"" + fixed(place.x(), 1) + "\" y=\"" + fixed(place.y(), 1) + "\" text-anchor=\"" + anchor + '"',
      escaped(text));
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `value`.
double round_below(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  return power * (value >= 5 * power ? 5 : value >= 2 * power ? 2 : 1);
}

/// A tree's style, and its name in the legend.
std::pair<const char*, const char*> style_of(const Tree& tree, const std::vector<TreeChange>& changes) {
  if (is_removed(tree)) return {"struck", "Removed as false"};
  if (tree.felled_frame) return {"gone", changes.empty() ? "Felled" : "Gone"};
  if (!tree.counted) return {"other", "Not counted"};
  if (!changes.empty() && changes[tree.id].status == Change::appeared) return {"counted new", "New"};
  return {"counted", "Counted tree"};
}

class StandDrawing {
 public:
  static constexpr double width = 720;
  static constexpr double margin = 14;
  static constexpr double footer = 34;  // for the scale bar and the north arrow

  StandDrawing(const ProjectData& project, const Inventory& inventory)
      : project_(project),
        trees_(exported_trees(project.map, project.placement)),
        paths_(survey::path_layer(*project.run, project.map, project.placement)),
        area_(survey::area_layer(inventory, project.placement)) {
    constexpr double most_height = 440;
    constexpr double least_extent = 10;  // m
    Eigen::AlignedBox2d box;
    const auto extend = [&](const Eigen::Vector3d& point, bool /*starts*/) { box.extend(point.head<2>()); };
    for_each_corner(area_, extend);
    // A plot within a large map is shown with its near surroundings.
    if (inventory.bounded && !box.isEmpty()) {
      box = {box.min() - box.sizes() / 8, box.max() + box.sizes() / 8};
      std::erase_if(trees_, [&](const Tree& tree) { return !box.contains(tree.position.head<2>()); });
    } else {
      for_each_corner(paths_, extend);
      for (const Tree& tree : trees_) extend(tree.position, false);
    }
    if (box.isEmpty()) box.extend(Eigen::Vector2d::Zero());
    const Eigen::Vector2d extent = box.sizes().cwiseMax(least_extent);
    scale_ = std::min((width - 2 * margin) / extent.x(), (most_height - 2 * margin - footer) / extent.y());
    height_ = std::max(220.0, extent.y() * scale_ + 2 * margin + footer);
    middle_ = box.center();
    radius_ = std::clamp(0.16 * scale_ * std::sqrt(extent.prod() / static_cast<double>(trees_.size() + 1)), 0.6, 5.0);
  }

  [[nodiscard]] std::string html(const CoordinateSystem& crs, bool bounded) const {
    std::vector<double> diameters;
    for (const Tree& tree : trees_) {
      if (tree.dbh > 0) diameters.push_back(*tree.dbh);
    }
    const double usual_dbh = median(diameters);
    std::string content = svg_path("area", moves_of(area_)) + svg_path("path", moves_of(paths_));
    std::map<std::string, std::string> keys;
    for (const Tree& tree : trees_) {
      const auto [style, name] = style_of(tree, project_.changes);
      keys[name] = style;
      content += svg_circle(style, on_paper(tree.position),
                            radius_ * (tree.dbh > 0 ? std::clamp(*tree.dbh / usual_dbh, 0.3, 3.0) : 1));
    }
    std::string legend;
    for (const auto& [name, style] : keys) legend += element("span", element("i class=\"" + style + '"', "") + name);
    if (!paths_.features.empty()) legend += element("span", element("i class=\"path\"", "") + "Path");
    if (!area_.features.empty())
      legend += element("span", element("i class=\"area\"", "") + (bounded ? "Boundary" : "Well observed"));
    if (!diameters.empty()) legend += element("span", "Symbols grow with the DBH, and are not to scale.");
    content += piece_names() + scale_and_north(project_.placement.placed || !crs.name.empty());
    return element(
        "figure class=\"stand-map\"",
        svg_of({width, height_}, "Map of " + counted(trees_.size(), "tree"), content) +
            element("figcaption", element("p class=\"keys\"", legend) + element("p", escaped(whereabouts(crs)))));
  }

 private:
  template <class Visit>
  static void for_each_corner(const survey::Layer& layer, Visit visit) {
    for (const survey::Feature& feature : layer.features) {
      for (const std::vector<survey::Line>& shape : feature) {
        for (const survey::Line& line : shape) {
          for (const Eigen::Vector3d& point : line) visit(point, &point == line.data());
        }
      }
    }
  }

  [[nodiscard]] Paper on_paper(const Eigen::Vector3d& point) const {
    return {width / 2 + scale_ * (point.x() - middle_.x()),
            (height_ - footer) / 2 - scale_ * (point.y() - middle_.y())};
  }

  [[nodiscard]] std::string moves_of(const survey::Layer& layer) const {
    std::string moves;
    for_each_corner(layer, [&](const Eigen::Vector3d& point, bool starts) {
      moves += (starts ? 'M' : 'L') + coordinates(on_paper(point));
    });
    return moves;
  }

  [[nodiscard]] std::string piece_names() const {
    constexpr std::size_t most = 12;  // more names would hide the trees
    std::map<int, Eigen::AlignedBox3d> pieces;
    for (const Tree& tree : trees_) pieces[tree.piece].extend(tree.position);
    std::string names;
    for (const auto& [piece, box] : pieces) names += svg_text(on_paper(box.center()), "Piece " + std::to_string(piece));
    return pieces.size() > 1 && pieces.size() <= most ? element("g class=\"names\"", names) : "";
  }

  [[nodiscard]] std::string scale_and_north(bool north_is_known) const {
    const double length = round_below(160 / scale_);
    const Paper start(margin, height_ - 18);
    const Paper tip(width - margin - 6, height_ - 30);
    return svg_path("paper", "M0," + fixed(height_ - footer, 1) + "h720v34H0z") +
           svg_path("path", 'M' + coordinates(start) + "v5h" + fixed(length * scale_, 1) + "v-5") +
           svg_text(start + Paper(length * scale_ + 7, 6), shortest(length) + " m", "start") +
           svg_path(north_is_known ? "north" : "path", 'M' + coordinates(tip) + "l6,20l-6,-5l-6,5z") +
           svg_text(tip + Paper(-12, 18), north_is_known ? "Grid north" : "Map's y axis; north is not known", "end");
  }

  [[nodiscard]] std::string whereabouts(const CoordinateSystem& crs) const {
    const Placement& placement = project_.placement;
    std::string text = "In the map's own coordinates.";
    if (placement.placed || !crs.name.empty()) {
      text = "Centre: E " + fixed(middle_.x(), 0) + ", N " + fixed(middle_.y(), 0) + " in " +
             (crs.name.empty() ? "the reference's coordinates" : crs.name) + '.';
    }
    const std::string pieces = std::to_string(project_.map.pieces);
    if (project_.map.pieces == 1) return text;
    if (placement.placed)
      return text + " Only the placed piece, number " + std::to_string(placement.piece) +
             ", is drawn and counted; the map has " + pieces + '.';
    return text + " All " + pieces +
           " pieces are drawn and counted. They lie side by side, not as they do in the forest.";
  }

  const ProjectData& project_;
  std::vector<Tree> trees_;
  survey::Layer paths_;
  survey::Layer area_;
  double scale_ = 1;  ///< units a metre
  double height_ = 0;
  double radius_ = 0;  ///< of a tree of the median DBH
  Eigen::Vector2d middle_;
};

}  // namespace

std::string stand_drawing(const ProjectData& project, const Inventory& inventory, const CoordinateSystem& crs) {
  return StandDrawing(project, inventory).html(crs, inventory.bounded);
}

std::string diameter_drawing(const Inventory& stand, const Inventory* removed) {
  constexpr std::size_t most_classes = 40;
  const Paper size(340, 120);
  const std::span<const int> counts =
      std::span(stand.diameter_classes).first(std::min(most_classes, stand.diameter_classes.size()));
  const double step = (size.x() - 40) / static_cast<double>(std::max<std::size_t>(8, counts.size()));
  const double unit = (size.y() - 32) / std::max(1, *std::max_element(counts.begin(), counts.end()));
  const double foot = size.y() - 16;
  std::string content = svg_text({size.x(), size.y() - 3}, "cm", "end");
  for (std::size_t at = 0; at <= counts.size(); ++at) {
    const double left = 8 + step * static_cast<double>(at);
    if (at % (1 + counts.size() / 14) == 0)
      content += svg_text({left, size.y() - 3}, fixed(100 * Inventory::class_width * static_cast<double>(at), 0));
    if (at == counts.size() || counts[at] == 0) continue;
    const auto bar = [&](int count) {
      return 'M' + coordinates({left + 1, foot}) + 'v' + fixed(-unit * count, 1) + 'h' + fixed(step - 2, 1) + 'V' +
             fixed(foot, 1);
    };
    content += svg_path("bar", bar(counts[at])) +
               svg_text({left + step / 2, foot - unit * counts[at] - 3}, std::to_string(counts[at]));
    if (removed != nullptr && at < removed->diameter_classes.size())
      content += svg_path("bar removed", bar(removed->diameter_classes[at]));
  }
  return svg_of(size, "Stems in each diameter class",
                content + svg_path("path", 'M' + coordinates({8, foot}) + 'h' + fixed(size.x() - 40, 0)));
}

std::string scatter_drawing(const std::vector<Eigen::Vector2d>& pairs, const std::string& quantity) {
  constexpr double side = 150;
  const Paper corner(38, side + 8);
  double largest = 1;
  for (const Eigen::Vector2d& pair : pairs) largest = std::max(largest, pair.maxCoeff());
  const double step = round_below(largest / 2.5);
  const int steps = static_cast<int>(std::ceil(largest / step));
  const double scale = side / (step * steps);
  std::string content = svg_path("path", 'M' + coordinates(corner) + "m0,-150v150h150") +
                        svg_path("equal", 'M' + coordinates(corner) + "l150,-150");
  for (int tick = 0; tick <= steps; ++tick) {
    const std::string value = fixed(step * tick, step < 1 ? 1 : 0);
    content += svg_text(corner + Paper(scale * step * tick, 12), value) +
               svg_text(corner + Paper(-4, 4 - scale * step * tick), value, "end");
  }
  for (const Eigen::Vector2d& pair : pairs)
    content += svg_circle("pair", corner + scale * Paper(pair.x(), -pair.y()), 2);
  content += svg_text(corner + Paper(side / 2, 26), "Field " + quantity) +
             element("g transform=\"rotate(-90)\"", svg_text({side / 2 - corner.y(), 10}, "Our " + quantity));
  return svg_of({side + 50, side + 40}, "Our " + quantity + " against the field's", content);
}

}  // namespace stemslam
