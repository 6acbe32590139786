#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "inventory/coverage.hpp"
#include "inventory/stand_table.hpp"
#include "measurement/tree_flags.hpp"
#include "run/standing.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace survey {
namespace {

constexpr double densest_stand = 100;  // m2 a hectare

std::vector<const Tree*> standing_in(const Area& area, const MapResult& map) {
  std::vector<const Tree*> standing;
  for (const Tree& tree : map.trees) {
    if (is_standing(tree) && area.contains(tree)) standing.push_back(&tree);
  }
  return standing;
}

// The robust standard deviation of the diameters that the frames give for one tree, over their median, and of that
// the median over the trees.
double dbh_scatter(const Run& run, const MapResult& map) {
  constexpr std::size_t fewest = 5;
  std::vector<std::vector<double>> diameters(map.trees.size());
  std::size_t first = 0;
  for (const Frame& frame : run.frames) {
    for (std::size_t stem = 0; stem < frame.dbh.size() && first + stem < map.tree_of_detection.size(); ++stem) {
      const int tree = map.tree_of_detection[first + stem];
      if (tree >= 0 && frame.dbh[stem] > 0 && std::isfinite(frame.dbh[stem]))
        diameters.at(tree).push_back(frame.dbh[stem]);
    }
    first += frame.stems.size();
  }
  std::vector<double> scatters;
  for (std::vector<double>& values : diameters) {
    if (values.size() < fewest) continue;
    constexpr double sigmas_between_quartiles = 1.349;
    scatters.push_back((quantile(values, 0.75) - quantile(values, 0.25)) / sigmas_between_quartiles / median(values));
  }
  return median(scatters);
}

void add_diameters(Inventory& inventory, const std::vector<double>& diameters) {
  constexpr double widest_class = 10;  // m; a wrong unit must not ask for a million classes
  double sum = 0;
  double squares = 0;
  double cubes = 0;
  for (const double dbh : diameters) {
    sum += dbh;
    squares += square(dbh);
    cubes += square(dbh) * dbh;
    // The nudge keeps 0.15 / 0.05 from rounding down.
    const auto size_class =
        static_cast<std::size_t>(std::clamp(dbh, 0.0, widest_class) / Inventory::class_width + 1e-9);
    inventory.diameter_classes.resize(std::max(inventory.diameter_classes.size(), size_class + 1));
    ++inventory.diameter_classes[size_class];
  }
  inventory.measured_stems = static_cast<int>(diameters.size());
  inventory.mean_dbh = sum / inventory.measured_stems;
  inventory.weighted_mean_dbh = cubes / squares;
  inventory.basal_area = std::numbers::pi / 4 * squares / inventory.measured_stems * inventory.stems_per_hectare;
  if (inventory.basal_area > densest_stand) {
    inventory.warnings.emplace_back(
        "few forests have a basal area above 100 m2 a hectare; check the input's diameters and their unit");
  }
}

// Of the thickest hundred a hectare, those that have a height.
std::optional<double> dominant_height(std::vector<const Tree*> trees, double hectares) {
  constexpr double dominants_a_hectare = 100;
  std::stable_sort(trees.begin(), trees.end(), [](const Tree* a, const Tree* b) { return a->dbh > b->dbh; });
  const double wanted = std::clamp(std::round(dominants_a_hectare * hectares), 1.0, static_cast<double>(trees.size()));
  double sum = 0;
  int count = 0;
  for (const Tree* tree : std::span(trees).first(static_cast<std::size_t>(wanted))) {
    if (!tree->height || measurement::has_flag(*tree, TreeFlag::broken_top)) continue;
    sum += *tree->height;
    ++count;
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

// Over the trees that have a DBH, a height and a volume.
struct WholeTrees {
  int count = 0;
  int modelled_heights = 0;
  double basal_area = 0;       // m2
  double weighted_dbh = 0;     // m3, by basal area
  double weighted_height = 0;  // m3
  double volume = 0;           // m3
  double measured_volume = 0;

  void add(const Tree& tree) {
    if (!tree.dbh || !tree.height || !tree.volume) return;
    const bool is_modelled = tree.height_source == HeightSource::modelled;
    const double area = std::numbers::pi / 4 * square(*tree.dbh);
    ++count;
    modelled_heights += static_cast<int>(is_modelled);
    basal_area += area;
    weighted_dbh += area * *tree.dbh;
    weighted_height += area * *tree.height;
    volume += *tree.volume;
    if (!is_modelled && !measurement::has_flag(tree, TreeFlag::estimated_dbh)) measured_volume += *tree.volume;
  }
};

// For the volume, a tree that lacks a DBH or a height is taken to be as slender as the stand, and one that lacks both
// to be average. A few heights would not stand for the rest, so there are no figures unless most trees with a DBH have
// one.
void add_heights(Inventory& inventory, const std::vector<const Tree*>& trees) {
  WholeTrees whole;
  for (const Tree* tree : trees) whole.add(*tree);
  if (2 * whole.count <= inventory.measured_stems || !(whole.volume > 0)) return;
  const double slenderness = whole.weighted_height / whole.weighted_dbh;
  const double form_factor = whole.volume / whole.weighted_height;
  double volume = 0;
  int sized = 0;
  for (const Tree* tree : trees) {
    if (!tree->dbh && !tree->height) continue;
    const double dbh = tree->dbh ? *tree->dbh : *tree->height / slenderness;
    const double area = std::numbers::pi / 4 * square(dbh);
    ++sized;
    volume += tree->volume.value_or(form_factor * area * tree->height.value_or(slenderness * dbh));
  }
  inventory.volume = volume / sized * inventory.stems_per_hectare;
  inventory.dominant_height = dominant_height(trees, inventory.hectares);
  inventory.lorey_height = whole.weighted_height / whole.basal_area;
  inventory.modelled_height_share = static_cast<double>(whole.modelled_heights) / whole.count;
  inventory.modelled_volume_share = std::max(0.0, 1 - whole.measured_volume / inventory.hectares / *inventory.volume);
}

Inventory figures_of_counted(const std::vector<const Tree*>& trees, double hectares, bool uses_diameters) {
  Inventory inventory;
  inventory.hectares = hectares;
  if (hectares <= 0) return inventory;
  inventory.stems = static_cast<int>(trees.size());
  inventory.stems_per_hectare = inventory.stems / hectares;
  std::vector<double> diameters;
  for (const Tree* tree : trees) {
    if (tree->dbh && uses_diameters) diameters.push_back(*tree->dbh);
  }
  if (diameters.empty()) return inventory;
  add_diameters(inventory, diameters);
  add_heights(inventory, trees);
  return inventory;
}

void add_species(Inventory& inventory, const std::vector<const Tree*>& trees, bool uses_diameters) {
  std::map<std::string, std::vector<const Tree*>> by_species;
  for (const Tree* tree : trees) by_species[tree->species].push_back(tree);
  if (by_species.size() == by_species.count("")) return;
  for (const auto& [name, members] : by_species) {
    const Inventory own = figures_of_counted(members, inventory.hectares, uses_diameters);
    inventory.species.push_back({name, own.stems, own.stems_per_hectare, own.basal_area, own.mean_dbh, own.volume});
  }
}

std::string how_unmeasured_count(int stems, const CountingRule& rule) {
  const std::string subject = counted(stems, "tree") + (stems == 1 ? " has" : " have") + " no DBH";
  if (!rule.usual_dbh) return subject + (rule.min_dbh > 0 ? ", so the threshold cannot be applied." : ".");
  const std::string usual = "the median DBH, " + fixed(100 * *rule.usual_dbh, 1) + " cm";
  if (*rule.usual_dbh < rule.min_dbh)
    return subject + ". Each is left out, since " + usual + ", is below the threshold.";
  return subject + ". Each is counted" + (rule.min_dbh > 0 ? ", since " + usual + ", reaches the threshold," : "") +
         " and adds to the basal area as an average tree.";
}

void warn_of_area(const Run& run, const MapResult& map, const Area& area, Inventory& inventory) {
  constexpr double notable = 0.05;
  const bool is_list = !map.cloud && !has_path(run);
  if (is_list && !area.boundary && inventory.hectares > 0) {
    inventory.warnings.emplace_back(
        "the area is estimated from where the listed stems stand; --boundary gives the true one");
  } else if (const double unseen = is_list ? 0 : area.unseen_share(); unseen > notable) {
    inventory.warnings.push_back(
        fixed(100 * unseen, 0) +
        " % of the area within the boundary was not scanned well, so the figures a hectare may be too low");
  }
}

}  // namespace

std::string dbh_refusal(const Run& run, const MapResult& map) {
  constexpr double sound_scatter = 0.1;
  constexpr double most_scatter = 0.25;
  const double scatter = map.cloud ? 0 : dbh_scatter(run, map);
  if (scatter <= sound_scatter) return {};
  const std::string cause =
      "the input's diameters of one and the same tree scatter by " + fixed(100 * scatter, 0) + " %";
  const std::string effect = ", so they give no basal area, mean DBH or DBH threshold";
  if (scatter > most_scatter) return cause + effect;
  // In between, the medians may still serve, and their sum shows whether they do.
  const Area area = inventory_area(run, map, {});
  if (stand_table(standing_in(area, map), area.hectares(), {}).basal_area <= densest_stand) return {};
  return cause + " and add up to more wood than a forest holds" + effect;
}

CountingRule counting_rule(const Run& run, const MapResult& map) {
  std::vector<double> diameters;
  for (const Tree& tree : map.trees) {
    if (tree.dbh && !is_removed(tree)) diameters.push_back(*tree.dbh);
  }
  return {map.settings.min_dbh, dbh_refusal(run, map),
          diameters.empty() ? std::nullopt : std::optional(median(diameters))};
}

Inventory stand_table(std::span<const Tree* const> trees, double hectares, const CountingRule& rule) {
  std::vector<const Tree*> counted;
  std::copy_if(trees.begin(), trees.end(), std::back_inserter(counted),
               [&](const Tree* tree) { return rule.counts(*tree); });
  const bool uses_diameters = rule.refusal.empty();
  Inventory inventory = figures_of_counted(counted, hectares, uses_diameters);
  inventory.min_dbh = uses_diameters ? rule.min_dbh : 0;
  inventory.dbh_refusal = rule.refusal;
  if (hectares <= 0) return inventory;
  add_species(inventory, counted, uses_diameters);
  inventory.unmeasured_stems =
      static_cast<int>(std::count_if(trees.begin(), trees.end(), [](const Tree* tree) { return !tree->dbh; }));
  if (inventory.unmeasured_stems > 0 && uses_diameters)
    inventory.unmeasured_note = how_unmeasured_count(inventory.unmeasured_stems, rule);
  return inventory;
}

}  // namespace survey

Inventory take_inventory(const Run& run, const MapResult& map, const Placement& placement) {
  const survey::Area area = survey::inventory_area(run, map, placement);
  Inventory inventory =
      survey::stand_table(survey::standing_in(area, map), area.hectares(), survey::counting_rule(run, map));
  inventory.outlines = area.outlines();
  inventory.bounded = area.boundary.has_value();
  survey::warn_of_area(run, map, area, inventory);
  return inventory;
}

void mark_counted(const Run& run, MapResult& map) {
  const survey::Area area = survey::inventory_area(run, map, {});
  const survey::CountingRule rule = map.settings.min_dbh > 0 ? survey::counting_rule(run, map) : survey::CountingRule();
  for (Tree& tree : map.trees) tree.counted = is_standing(tree) && area.contains(tree) && rule.counts(tree);
}

}  // namespace stemslam
