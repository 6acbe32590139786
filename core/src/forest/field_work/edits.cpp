#include "field_work/edits.hpp"

#include <algorithm>

#include "measurement/stem_at.hpp"
#include "measurement/tree_flags.hpp"
#include "run/standing.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

struct EditRules {
  double reach = 0.5;         // m from the tree that an edit means
  double same_tree = 0.3;     // m between an added tree and one that a later map finds there
  double least_apart = 0.05;  // m between an added tree and any other
  double thickest = 12;       // m
  double tallest = 130;       // m
};
constexpr EditRules edit_rules;

double plan_distance(const Tree& tree, const Vector2d& place) { return (tree.position.head<2>() - place).norm(); }

/// Of those that the user has not removed; null if there is none.
const Tree* nearest_listed(const std::vector<Tree>& trees, const Vector2d& place) {
  const Tree* nearest = nullptr;
  for (const Tree& tree : trees) {
    if (!is_removed(tree) && (nearest == nullptr || plan_distance(tree, place) < plan_distance(*nearest, place)))
      nearest = &tree;
  }
  return nearest;
}

[[noreturn]] void refuse_edit(const Edit& edit, const std::string& cause) {
  throw InputError((edit.origin.empty() ? "" : edit.origin + ": ") + cause);
}

void apply_listed(const Attribute& column, std::size_t row, Tree& tree) {
  const AttributeValue& value = column.values[row];
  const auto* text = std::get_if<std::string>(&value);
  // These follow from the map and the other columns.
  const std::array derived{"counted", "observations", "rmse", "piece", "confidence", "volume_uncertainty"};
  if (std::count(derived.begin(), derived.end(), column.name) > 0) return;
  if (column.name == "felled_frame") {
    if (text != nullptr) tree.felled_frame = 0;
    return;
  }
  if (column.name == "volume" || !restore_value(column.name, value, tree))
    tree.listed.emplace_back(column.name, text != nullptr ? *text : "");
}

void set_values(const TreeEdit& stored, Tree& tree, TreeChange* change) {
  const Edit& edit = stored.edit;
  const bool is_outdated = stored.of_earlier_visit && change != nullptr;
  if (edit.dbh && change != nullptr)
    (is_outdated || tree.felled_frame ? change->dbh_before : change->dbh_after) = edit.dbh;
  if (edit.dbh && !(is_outdated && change->dbh_after)) {
    tree.dbh = edit.dbh;
    std::erase_if(tree.flags,
                  [](TreeFlag flag) { return flag == TreeFlag::no_dbh || flag == TreeFlag::estimated_dbh; });
    if (tree.measured) tree.measured->dbh_uncertainty.reset();
  }
  if (edit.height && !(is_outdated && tree.height_source == HeightSource::measured)) {
    tree.height = edit.height;
    tree.height_source = HeightSource::field;
  }
  tree.species = edit.species.value_or(tree.species);
  tree.note = edit.note.value_or(tree.note);
  if (edit.action == Edit::Action::set) measurement::add_flag(tree, TreeFlag::edited);
}

/// Translates edits one by one, so that later ones can name the trees that earlier ones add.
class EditCarrier {
 public:
  EditCarrier(const ProjectData& earlier, const Correspondence& correspondence, ProjectData& project)
      : old_trees_(earlier.map.trees),
        correspondence_(correspondence),
        project_(project),
        next_id_(static_cast<int>(project.map.trees.size())) {
    for (const Tree& tree : old_trees_) new_ids_.push_back(correspondence.partner(tree.id));
    for (const TreeEdit& stored : project.decisions.edits) next_id_ += stored.edit.action == Edit::Action::add ? 1 : 0;
  }

  void carry(TreeEdit stored) {
    int old_id = stored.tree;
    if (stored.edit.action == Edit::Action::add) {
      Tree added;
      added.position = old_trees_[old_id].position + stored.offset;
      old_id = static_cast<int>(old_trees_.size());
      old_trees_.push_back(std::move(added));
      new_ids_.emplace_back();
    }
    if (new_ids_[old_id]) {
      stored.tree = *new_ids_[old_id];
    } else if (stored.edit.action == Edit::Action::remove || old_trees_[old_id].felled_frame ||
               !add_anew(stored, old_id)) {
      return;
    }
    project_.decisions.edits.push_back(std::move(stored));
  }

 private:
  /// For a tree that the user added, or edited while the new map lacks it.
  bool add_anew(TreeEdit& stored, int old_id) {
    const Vector3d place = correspondence_.moved(old_trees_[old_id]).position;
    const Tree* nearest = nearest_listed(project_.map.trees, place.head<2>());
    if (nearest == nullptr) return false;
    const bool is_found =
        plan_distance(*nearest, place.head<2>()) < edit_rules.same_tree &&
        (stored.edit.action == Edit::Action::set || stored.offset.head<2>().norm() >= edit_rules.same_tree);
    stored.edit.action = is_found ? Edit::Action::set : Edit::Action::add;
    if (!is_found && !stored.edit.dbh) stored.edit.dbh = old_trees_[old_id].dbh;
    stored.tree = nearest->id;
    stored.offset = place - nearest->position;
    new_ids_[old_id] = is_found ? nearest->id : next_id_++;
    return true;
  }

  std::vector<Tree> old_trees_;  ///< with those that have been added
  std::vector<std::optional<int>> new_ids_;
  const Correspondence& correspondence_;
  ProjectData& project_;
  int next_id_;
};

}  // namespace

TreeEdit resolve_edit(const Edit& edit, const ProjectData& edited) {
  if (!(edit.position.norm() < 4 * limits::coordinate)) refuse_edit(edit, "the edit has no position");
  if (edit.dbh && !(*edit.dbh > 0 && *edit.dbh < edit_rules.thickest))
    refuse_edit(edit, "no tree has a DBH of " + shortest(*edit.dbh) + " m");
  if (edit.height && !(*edit.height > 0 && *edit.height < edit_rules.tallest))
    refuse_edit(edit, "no tree is " + shortest(*edit.height) + " m high");
  const Pose map_from_world = edited.placement.placed ? edited.placement.world_from_map.inverse() : Pose::Identity();
  Vector3d place = map_from_world * Vector3d(edit.position.x(), edit.position.y(), 0);
  const Tree* nearest = nearest_listed(edited.map.trees, place.head<2>());
  if (nearest == nullptr) refuse_edit(edit, "the map has no trees");
  const std::string where = fixed(edit.position.x(), 2) + ", " + fixed(edit.position.y(), 2);
  const double distance = plan_distance(*nearest, place.head<2>());
  TreeEdit stored{edit, nearest->id};
  if (edit.action != Edit::Action::add) {
    if (distance > edit_rules.reach)
      refuse_edit(edit,
                  "no tree stands within 0.5 m of " + where + "; the nearest is " + fixed(distance, 1) + " m away");
    return stored;
  }
  constexpr double furthest = 100;  // m
  if (distance > furthest)
    refuse_edit(edit, where + " lies off the map, " + fixed(distance, 0) + " m from its nearest tree");
  place.z() = nearest->position.z();
  if (edited.map.cloud && !edit.dbh) std::tie(place, stored.edit.dbh) = measurement::stem_at(edited.map, place);
  const Tree* twin = nearest_listed(edited.map.trees, place.head<2>());
  if (plan_distance(*twin, place.head<2>()) < edit_rules.least_apart)
    refuse_edit(edit, "tree " + std::to_string(twin->id) + " stands at " + where + " already");
  stored.offset = place - nearest->position;
  return stored;
}

void apply_lists(const std::vector<MappedList>& lists, std::vector<Tree>& trees) {
  for (const MappedList& mapped : lists) {
    for (std::size_t row = 0; row < mapped.trees.size(); ++row) {
      if (mapped.trees[row] < 0) continue;
      Tree& tree = trees[mapped.trees[row]];
      const Tree scanned = tree;
      for (const Attribute& column : mapped.list.columns) apply_listed(column, row, tree);
      if (scanned.measured && scanned.height_source == HeightSource::measured) {
        tree.height = scanned.height;
        tree.height_source = scanned.height_source;
      }
      if (tree.height && tree.height_source == HeightSource::none) tree.height_source = HeightSource::field;
    }
  }
}

void apply_presence(const TreeEdit& edit, ProjectData& project) {
  std::vector<Tree>& trees = project.map.trees;
  if (edit.edit.action == Edit::Action::remove) measurement::add_flag(trees.at(edit.tree), TreeFlag::removed);
  if (edit.edit.action != Edit::Action::add) return;
  Tree added;
  added.id = static_cast<int>(trees.size());
  added.position = trees.at(edit.tree).position + edit.offset;
  added.piece = trees[edit.tree].piece;
  added.dbh = edit.edit.dbh;
  added.confidence = 1;
  added.flags = {TreeFlag::added};
  trees.push_back(std::move(added));
  if (!project.changes.empty()) project.changes.emplace_back();
}

void apply_values(const std::vector<TreeEdit>& edits, int first_added, ProjectData& project) {
  for (const TreeEdit& stored : edits) {
    const int id = stored.edit.action == Edit::Action::add ? first_added++ : stored.tree;
    set_values(stored, project.map.trees.at(id), project.changes.empty() ? nullptr : &project.changes.at(id));
  }
}

void carry_edits(const ProjectData& earlier, const Correspondence& correspondence, bool is_earlier_visit,
                 ProjectData& project) {
  for (MappedList mapped : earlier.decisions.lists) {
    for (int& tree : mapped.trees) tree = tree < 0 ? -1 : correspondence.partner(tree).value_or(-1);
    project.decisions.lists.push_back(std::move(mapped));
  }
  EditCarrier carrier(earlier, correspondence, project);
  for (TreeEdit stored : earlier.decisions.edits) {
    stored.of_earlier_visit = stored.of_earlier_visit || is_earlier_visit;
    carrier.carry(std::move(stored));
  }
}

}  // namespace stemslam
