// What a forester knows better than the scan: corrections, and a field crew's list of trees.
#pragma once

#include "stemslam/attributes.hpp"
#include "stemslam/io.hpp"

namespace stemslam {

struct Edit {
  enum class Action { add, remove, set };

  Action action = Action::set;
  /// m, in the coordinates of the outputs: where a tree is added, or within half a metre of the one that is meant.
  Eigen::Vector2d position = Eigen::Vector2d::Zero();
  std::optional<double> dbh{};     ///< m; an added tree without one is fitted to the points there
  std::optional<double> height{};  ///< m
  std::optional<std::string> species{};
  std::optional<std::string> note{};
  std::string origin{};  ///< for errors, such as a file and a line
};

/// A table of action, x, y and any of dbh, height, species and note. Throws InputError.
std::vector<Edit> read_edits(Source table, const ReadSettings& settings = {});

/// Trees as a table lists them, in any coordinates.
struct TreeList {
  std::vector<Eigen::Vector2d> positions;  ///< m
  std::vector<double> dbh;                 ///< m; NaN where it is not known
  /// The table's other columns. Those that are known by any of their usual names are called height (a number of
  /// metres), species and note; the rest are texts.
  std::vector<Attribute> columns{};
};

/// Throws InputError.
TreeList read_tree_list(Source table, const ReadSettings& settings = {});

/// Our trees against a field crew's. Differences are ours less the field's, in metres.
struct FieldCheck {
  struct Pair {
    int tree = 0;
    std::optional<double> dbh, field_dbh, height, field_height;
  };

  std::string refusal;  ///< if not empty, why the two lists could not be matched, for the user
  std::vector<Pair> pairs;
  int field_trees = 0;         ///< within the boundary, if there is one
  double detection_rate = 0;   ///< the share of those that we list
  std::vector<int> only_ours;  ///< the counted trees without a partner, within the boundary or among the field's trees
  double position_rmse = 0;
  std::optional<double> dbh_bias, dbh_rmse, height_bias, height_rmse;
};

/// The head of a report.
struct ReportHeading {
  std::string title{};
  std::string author{};
  std::string remarks{};
};

}  // namespace stemslam
