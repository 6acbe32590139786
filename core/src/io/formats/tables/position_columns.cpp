#include <algorithm>
#include <array>
#include <set>

#include "formats/tables/columns.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

/// The names of x, y and z in one spelling. A star stands for any start.
using Spelling = std::array<std::string, 3>;

std::vector<Spelling> spellings(bool easting_first) {
  std::vector<Spelling> all;
  // The prefixes and suffixes of detectors, GIS exports, ROS messages, TUM and EuRoC.
  for (const std::string_view pattern :
       {"#",         "location#",  "position#",     "pos#",   "stem#",  "tree#",  "center#",     "centre#",
        "centroid#", "point#",     "coord#",        "loc#",   "local#", "#coord", "#coordinate", "#pos",
        "#position", "#center",    "#centre",       "#local", "p#",     "c#",     "utm#",        "#utm",
        "t#",        "*position#", "*translation#", "prsr#",  "#1"}) {
    Spelling& spelling = all.emplace_back();
    for (std::size_t axis = 0; axis < spelling.size(); ++axis) {
      spelling.at(axis) = pattern;
      spelling.at(axis)[pattern.find('#')] = static_cast<char>('x' + axis);
    }
  }
  all.push_back({"pointsmxyz0", "pointsmxyz1", "pointsmxyz2"});  // VeloView
  all.push_back({"points0", "points1", "points2"});              // ParaView
  all.insert(easting_first ? all.begin() : all.end(), {{"easting", "northing", "z"},
                                                       {"east", "north", "z"},
                                                       {"e", "n", "z"},
                                                       {"utme", "utmn", "z"},
                                                       {"utmeasting", "utmnorthing", "z"}});
  return all;
}

class PositionFinder {
 public:
  PositionFinder(const Table& table, const PositionSearch& search)
      : table_(table), search_(search), spellings_(spellings(search.easting_first)) {}

  [[nodiscard]] FoundPosition find() const {
    FoundPosition found;
    for (const Spelling& spelling : spellings_) {
      if (!has(spelling[0]) || !has(spelling[1])) continue;
      const PositionColumns columns = with_height(*named(spelling[0]), *named(spelling[1]), spelling[2]);
      if (!search_.of_trees || table_.width() == 2 || !stays_the_same(columns)) return {columns, found.plot_centre};
      found.plot_centre = table_.describe(columns.x.index) + " and " + table_.describe(columns.y.index) +
                          " repeat from row to row, as a plot's centre does, so they are not the trees' positions";
      found.columns = pair_around(columns);
      if (found.columns) return found;
    }
    if (!found.plot_centre.empty()) return found;
    const std::optional<Column> x = in_any_spelling(0);
    const std::optional<Column> y = x ? in_any_spelling(1) : std::nullopt;
    if (y) found.columns = with_height(*x, *y, "z");
    return found;
  }

  /// In a list of trees, "height" is the tree's own.
  [[nodiscard]] std::optional<Column> height() const {
    std::optional<Column> z = in_any_spelling(2);
    for (const char* other : {"elevation", "altitude", "elev", "ele", "alt", "up"}) {
      if (!z) z = named(other);
    }
    return z;
  }

 private:
  [[nodiscard]] std::vector<std::size_t> all_named(std::string_view name) const {
    std::vector<std::size_t> indices;
    for (std::size_t index = 0; index < table_.columns().size(); ++index) {
      const std::string& own = table_.columns()[index].name;
      const bool taken = std::find(search_.taken.begin(), search_.taken.end(), index) != search_.taken.end();
      if (!taken && (name.starts_with('*') ? own.ends_with(name.substr(1)) : own == name)) indices.push_back(index);
    }
    return indices;
  }

  [[nodiscard]] bool has(std::string_view name) const { return !all_named(name).empty(); }

  [[nodiscard]] std::optional<Column> named(std::string_view name) const {
    const std::vector<std::size_t> indices = all_named(name);
    if (indices.size() > 1) table_.fail_for_twins(name);
    return indices.empty() ? std::nullopt : std::optional(column_at(table_, indices.front(), Quantity::length));
  }

  /// A lone N, X1 or tz is more often something else.
  [[nodiscard]] std::optional<Column> in_any_spelling(std::size_t axis) const {
    for (const Spelling& spelling : spellings_) {
      if (spelling[0] != "e" && spelling[0] != "x1" && spelling[0] != "tx" && has(spelling.at(axis)))
        return named(spelling.at(axis));
    }
    return std::nullopt;
  }

  [[nodiscard]] PositionColumns with_height(Column x, Column y, std::string_view name) const {
    return {x, y, has(name) ? named(name) : height()};
  }

  /// The first rows may reach into a second and a third plot.
  [[nodiscard]] bool stays_the_same(const PositionColumns& columns) const {
    const std::vector<double> x = table_.preview(columns.x.index);
    const std::vector<double> y = table_.preview(columns.y.index);
    std::set<std::pair<double, double>> places;
    std::size_t rows = 0;
    for (std::size_t row = 0; row < x.size(); ++row) {
      if (std::isnan(x[row] + y[row])) continue;
      places.emplace(x[row], y[row]);
      ++rows;
    }
    return rows >= 3 && (places.size() == 1 || 8 * places.size() <= rows);
  }

  [[nodiscard]] bool lies_near(const Column& column, const Column& centre) const {
    constexpr double plot_radius = 200;  // m
    const double middle = centre.scale * table_.preview(centre.index).front();
    const double first = column.scale * table_.preview(column.index).front();
    return std::abs(middle) > 10 * plot_radius && std::abs(first - middle) < plot_radius;
  }

  /// Two columns of any name whose values lie around a centre in projected coordinates are positions in its system.
  [[nodiscard]] std::optional<PositionColumns> pair_around(const PositionColumns& centre) const {
    constexpr std::size_t widest = 200;
    for (std::size_t index = 0; index + 1 < std::min(table_.width(), widest); ++index) {
      PositionColumns pair{column_at(table_, index, Quantity::length), column_at(table_, index + 1, Quantity::length),
                           centre.z};
      const auto is_centre = [&](std::size_t at) { return at == centre.x.index || at == centre.y.index; };
      if (is_centre(index) || is_centre(index + 1)) continue;
      if (!lies_near(pair.x, centre.x)) std::swap(pair.x, pair.y);
      if (lies_near(pair.x, centre.x) && lies_near(pair.y, centre.y) && !stays_the_same(pair)) return pair;
    }
    return std::nullopt;
  }

  const Table& table_;
  const PositionSearch& search_;
  std::vector<Spelling> spellings_;
};

}  // namespace

FoundPosition find_position(const Table& table, const PositionSearch& search) {
  return PositionFinder(table, search).find();
}

std::optional<Column> find_height(const Table& table) { return PositionFinder(table, {}).height(); }

}  // namespace stemslam
