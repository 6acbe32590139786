#include <cmath>
#include <set>

#include "formats/tables/columns.hpp"
#include "stemslam/plots.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

std::optional<std::size_t> plot_file_column(const Table& table) { return table.find({"file", "path", "filename"}); }

/// Empty if the row has none.
std::string circle_of_row(const Table& table, const std::array<std::optional<Column>, 3>& columns) {
  std::vector<std::string> numbers;
  for (const std::optional<Column>& column : columns) {
    const double value = column && column->index < table.cells() ? column->value(table) : NAN;
    if (std::isfinite(value)) numbers.push_back(shortest(value));
  }
  if (!numbers.empty() && numbers.size() < columns.size()) table.fail("a circle needs all of x, y and radius");
  return joined(numbers, ",");
}

}  // namespace

bool is_plot_table(std::string_view start) {
  try {
    const Table table(source_from_bytes("", std::string(start)), DecimalMark::automatic, "plot");
    // A tree list may name each tree's plot and scan too.
    return table.has_header() && plot_file_column(table) && !table.find({"dbh", "tree", "frame"});
  } catch (const InputError&) {
    return false;
  }
}

std::vector<PlotRow> read_plots(Source table) {
  Table reader(std::move(table), DecimalMark::automatic, "plot");
  if (!reader.has_header())
    reader.fail("a table of plots needs the columns plot and file, and x, y and radius or boundary");
  const std::array circle{find_column(reader, {"x", "easting", "east", "centrex", "centerx"}, Quantity::length),
                          find_column(reader, {"y", "northing", "north", "centrey", "centery"}, Quantity::length),
                          find_column(reader, {"radius", "r"}, Quantity::length)};
  std::vector<PlotRow> rows;
  std::set<std::string> names;
  while (reader.next()) {
    if (rows.size() == limits::plots)
      reader.fail("the table has more than the limit of " + counted(limits::plots, "plot"));
    PlotRow row{reader.words(reader.find({"plot"})), reader.words(plot_file_column(reader)),
                reader.words(reader.find({"boundary", "wkt"})), reader.words(reader.find({"field"})),
                reader.words(reader.find({"edits"}))};
    if (row.name.empty()) reader.fail("the plot has no name");
    if (!names.insert(row.name).second) reader.fail("there are two plots called " + in_quotes(row.name));
    if (row.boundary.empty()) row.boundary = circle_of_row(reader, circle);
    rows.push_back(std::move(row));
  }
  if (rows.empty()) reader.fail("the table has no plots");
  return rows;
}

}  // namespace stemslam
