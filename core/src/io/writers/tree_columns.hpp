// The one table of tree attributes. It drives trees.csv, the GeoPackage, GeoJSON, the saved file and the bindings.
#pragma once

#include "stemslam/attributes.hpp"
#include "stemslam/visits.hpp"

namespace stemslam {

/// The trees that are exported: those of the placed piece in real coordinates, or else all of them as they are.
std::vector<Tree> exported_trees(const MapResult& map, const Placement& placement);

/// A row for each of `exported_trees`, without the columns that say nothing about them. `run` gives frames their
/// numbers; one without frames counts them from 0.
std::vector<Attribute> tree_attributes(const Run& run, const MapResult& map, const Placement& placement);

/// A row for each of the trees. An increment without an uncertainty of its own gets the scatter of them all.
std::vector<Attribute> change_attributes(const std::vector<Tree>& trees, const std::vector<TreeChange>& changes);

/// The columns that the saved file stores by name, where any tree has a value.
std::vector<Attribute> stored_attributes(const std::vector<Tree>& trees);
/// Takes back a value of one of them. Gives false for any other name, such as one of a later release.
bool restore_value(const std::string& name, const AttributeValue& value, Tree& tree);

/// Texts are quoted where needed, and none can be taken for a spreadsheet's formula.
std::string csv_of(const std::vector<Attribute>& table);

}  // namespace stemslam
