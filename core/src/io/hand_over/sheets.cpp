#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "crs/crs.hpp"
#include "hand_over/hand_over.hpp"
#include "stemslam/names.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

/// The 97.5 % quantile. From 11 degrees of freedom, Fisher's expansion is within 0.003 of it.
double students_t(std::size_t freedom) {
  constexpr std::array first{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228};
  const auto n = static_cast<double>(freedom);
  return freedom <= first.size() ? first.at(freedom - 1) : 1.96 + 2.3723 / n + 2.8225 / square(n);
}

std::optional<double> figure_of(const FigureOfStand& figure, const Inventory& inventory) {
  return figure.is_total && inventory.stems == 0 ? 0 : figure.value(inventory);
}

AttributeValue scaled(const std::optional<double>& value, double scale = 1) {
  return value ? *value * scale : AttributeValue();
}
Attribute text_column(std::string name) { return {std::move(name), "", "", 0, true}; }

void add_row(std::vector<Attribute>& table, std::vector<AttributeValue> row) {
  row.resize(table.size());
  for (std::size_t at = 0; at < row.size(); ++at) table[at].values.push_back(std::move(row[at]));
}

void drop_empty_columns(std::vector<Attribute>& table) {
  const auto is_empty = [](const AttributeValue& value) { return value.index() == 0; };
  std::erase_if(table, [&](const Attribute& column) {
    return std::all_of(column.values.begin(), column.values.end(), is_empty);
  });
}

/// Appends a plot's features, and gives each side the columns that only the other has.
void append_layer(survey::Layer& whole, const survey::Layer& part, const std::string& plot) {
  const std::size_t before = whole.features.size();
  whole.features.insert(whole.features.end(), part.features.begin(), part.features.end());
  whole.attributes.front().values.resize(whole.features.size(), plot);
  for (const Attribute& column : part.attributes) {
    auto same = std::find_if(whole.attributes.begin(), whole.attributes.end(),
                             [&](const Attribute& one) { return lower_case(one.name) == lower_case(column.name); });
    if (same == whole.attributes.end())
      same = whole.attributes.insert(same, {column.name, column.unit, column.meaning});
    same->decimals = std::max(same->decimals, column.decimals);
    same->is_text = same->is_text || column.is_text;
    same->values.resize(before);
    same->values.insert(same->values.end(), column.values.begin(), column.values.end());
  }
  for (Attribute& column : whole.attributes) column.values.resize(whole.features.size());
}

const Attribute plot_column{"plot", "", "Name of the plot", 0, true};

}  // namespace

std::span<const FigureOfStand> figures_of_stand() {
  using Value = std::optional<double>;
  static constexpr std::array<FigureOfStand, 7> figures{{
      {"stems_per_hectare", "Stems", "1/ha", 1, 0, true,
       [](const Inventory& it) -> Value { return it.stems_per_hectare; }},
      {"basal_area", "Basal area", "m²/ha", 1, 1, true, [](const Inventory& it) { return it.basal_area; }},
      {"volume", "Stem volume", "m³/ha", 1, 0, true, [](const Inventory& it) { return it.volume; }},
      {"mean_dbh", "Mean DBH", "cm", 100, 1, false, [](const Inventory& it) { return it.mean_dbh; }},
      {"weighted_mean_dbh", "Weighted mean DBH", "cm", 100, 1, false,
       [](const Inventory& it) { return it.weighted_mean_dbh; }},
      {"dominant_height", "Dominant height", "m", 1, 1, false, [](const Inventory& it) { return it.dominant_height; }},
      {"lorey_height", "Lorey's height", "m", 1, 1, false, [](const Inventory& it) { return it.lorey_height; }},
  }};
  return figures;
}

std::vector<StandFigure> stand_figures(const std::vector<PlotRecord>& plots) {
  std::vector<StandFigure> stand;
  for (const FigureOfStand& figure : figures_of_stand()) {
    std::vector<double> values;
    bool is_measured = false;
    for (const PlotRecord& plot : plots) {
      if (!plot.failure.empty()) continue;
      is_measured = is_measured || figure.value(plot.inventory);
      if (const auto value = figure_of(figure, plot.inventory)) values.push_back(*value);
    }
    if (!is_measured) continue;
    const auto count = static_cast<double>(values.size());
    StandFigure& row = stand.emplace_back(StandFigure{figure.name,
                                                      std::string(figure.label) + " (" + figure.unit + ")",
                                                      figure.scale,
                                                      figure.decimals,
                                                      static_cast<int>(values.size()),
                                                      std::accumulate(values.begin(), values.end(), 0.0) / count,
                                                      {},
                                                      {}});
    if (values.size() < 2) continue;
    double squares = 0;
    for (const double value : values) squares += square(value - row.mean);
    row.standard_error = std::sqrt(squares / (count - 1) / count);
    row.interval = students_t(values.size() - 1) * *row.standard_error;
  }
  return stand;
}

std::vector<Attribute> stand_sheet(const std::vector<StandFigure>& stand) {
  std::vector<Attribute> table{text_column("Figure"),    {"Mean", "", "", 1},    {"Standard error", "", "", 1},
                               {"95 % from", "", "", 1}, {"95 % to", "", "", 1}, {"Plots", "", ""}};
  for (const StandFigure& figure : stand) {
    const auto end = [&](double side) {
      return figure.interval ? (figure.mean + side * *figure.interval) * figure.scale : AttributeValue();
    };
    add_row(table, {figure.label, figure.mean * figure.scale, scaled(figure.standard_error, figure.scale), end(-1),
                    end(1), static_cast<double>(figure.plots)});
  }
  if (!stand.empty()) drop_empty_columns(table);
  return table;
}

std::vector<Attribute> plot_sheet(const std::vector<PlotRecord>& plots) {
  std::vector<Attribute> table{text_column("Plot"), {"Area", "m²", ""}, {"Trees", "", ""}, {"Without DBH", "", ""}};
  for (const FigureOfStand& figure : figures_of_stand())
    table.push_back({figure.label, figure.unit, "", figure.decimals});
  table.insert(table.end(),
               {{"Detected", "%", ""}, {"DBH bias", "cm", "", 1}, {"DBH RMSE", "cm", "", 1}, text_column("Remark")});
  for (const PlotRecord& plot : plots) {
    const Inventory& stand = plot.inventory;
    std::vector<AttributeValue> row{plot.name};
    if (plot.failure.empty()) {
      row.insert(row.end(),
                 {1e4 * stand.hectares, static_cast<double>(stand.stems), static_cast<double>(stand.unmeasured_stems)});
      for (const FigureOfStand& figure : figures_of_stand())
        row.push_back(scaled(figure_of(figure, stand), figure.scale));
      if (const auto& check = plot.field_check)
        row.insert(row.end(),
                   {100 * check->detection_rate, scaled(check->dbh_bias, 100), scaled(check->dbh_rmse, 100)});
    }
    row.resize(table.size());
    if (plot.verdict == Verdict::doubtful) row.back() = "The map is doubtful";
    if (!plot.failure.empty()) row.back() = "Left out: " + plot.failure;
    add_row(table, std::move(row));
  }
  if (!plots.empty()) drop_empty_columns(table);
  return table;
}

std::vector<Attribute> species_sheet(const std::vector<PlotRecord>& plots) {
  // A species that a plot lacks counts as 0 there, and a plot without species counts as not known.
  std::map<std::string, std::array<std::optional<double>, 3>> sums;
  double count = 0;
  for (const PlotRecord& plot : plots) {
    if (!plot.failure.empty()) continue;
    ++count;
    const Inventory& stand = plot.inventory;
    std::vector<Inventory::Species> all = stand.species;
    if (all.empty() && stand.stems > 0)
      all.push_back({"", stand.stems, stand.stems_per_hectare, stand.basal_area, {}, stand.volume});
    for (const Inventory::Species& one : all) {
      const std::array<std::optional<double>, 3> values{one.stems_per_hectare, one.basal_area, one.volume};
      for (std::size_t at = 0; at < values.size(); ++at) {
        if (values[at]) sums[one.name][at] = sums[one.name][at].value_or(0) + *values[at];
      }
    }
  }
  if (sums.size() == sums.count("")) return {};
  std::vector<Attribute> table{
      text_column("Species"), {"Stems", "1/ha", ""}, {"Basal area", "m²/ha", "", 1}, {"Stem volume", "m³/ha", ""}};
  for (const auto& [name, sum] : sums)
    add_row(table, {name.empty() ? "Not known" : name, scaled(sum[0], 1 / count), scaled(sum[1], 1 / count),
                    scaled(sum[2], 1 / count)});
  drop_empty_columns(table);
  return table;
}

survey::Layer all_trees(const std::vector<PlotRecord>& plots) {
  survey::Layer layer{"trees", "Tree stems", survey::Geometry::point, {plot_column}};
  for (const PlotRecord& plot : plots) append_layer(layer, plot.trees, plot.name);
  return layer;
}

std::vector<Statement> definitions() {
  return {
      {"DBH", "The diameter over bark at breast height. A tree belongs to a plot if the centre of its stem does."},
      {"Weighted mean DBH, Lorey's height", "Means that are weighted by basal area."},
      {"Dominant height", "The mean height of the 100 thickest stems a hectare."},
      {"Stem volume", "Over bark, from the ground to the top: the measured stem curve, and a taper model above it."},
      {"Stand means",
       "Each plot has the same weight. The standard error is that of a simple random sample, and the "
       "95 % interval follows Student's t. Neither includes the errors of measuring."}};
}

void write_inventory_geopackage(std::ostream& out, const HandOver& hand_over) {
  survey::Layer areas{"plots", "The area of each plot", survey::Geometry::multi_polygon, {plot_column}};
  std::optional<CoordinateSystem> common;
  for (const PlotRecord& plot : hand_over.plots) {
    if (!plot.failure.empty()) continue;
    append_layer(areas, plot.area, plot.name);
    const bool agrees =
        !common || (!common->name.empty() && !plot.crs.name.empty() && !survey::differ(*common, plot.crs));
    common = agrees ? plot.crs : CoordinateSystem();
  }
  survey::write_geopackage(out, {all_trees(hand_over.plots), areas}, common.value_or(CoordinateSystem()));
}

}  // namespace stemslam
