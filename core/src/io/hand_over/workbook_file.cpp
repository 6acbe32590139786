// Office Open XML (ECMA-376) at its least: an uncompressed zip archive of sheets whose texts are inline, and so are
// never formulas.
#include <algorithm>
#include <cmath>
#include <ostream>

#include "formats/binary.hpp"
#include "hand_over/hand_over.hpp"
#include "hand_over/markup.hpp"
#include "support/crc32.hpp"

namespace stemslam {
namespace {

struct WorkSheet {
  std::string name;
  std::vector<Attribute> columns;
};

class StoredZip {
 public:
  explicit StoredZip(std::ostream& out) : out_(out) {}

  void add(const std::string& name, const std::string& xml) {
    constexpr std::uint16_t first_day = 0x21;  // 1 January 1980, so that the same project gives the same bytes
    const std::string content = R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>)" + xml;
    std::string fields;  // those that the file's header and the directory share
    for (const int word : {20, 0, 0, 0, int{first_day}}) store(fields, static_cast<std::uint16_t>(word));
    for (const std::size_t number : {std::size_t{crc32_of(content)}, content.size(), content.size(), name.size()})
      store(fields, static_cast<std::uint32_t>(number));
    directory_ += std::string("PK\1\2\x14\0", 6) + fields + std::string(10, '\0');
    store(directory_, offset_);
    directory_ += name;
    const std::string entry = "PK\3\4" + fields + name + content;
    out_ << entry;
    offset_ += static_cast<std::uint32_t>(entry.size());
    ++files_;
  }

  void finish() {
    std::string end("PK\5\6\0\0\0\0", 8);
    for (const std::uint16_t count : {files_, files_}) store(end, count);
    for (const std::uint32_t number : {static_cast<std::uint32_t>(directory_.size()), offset_}) store(end, number);
    out_ << directory_ << end << std::string(2, '\0');
  }

 private:
  std::ostream& out_;
  std::string directory_;
  std::uint32_t offset_ = 0;
  std::uint16_t files_ = 0;
};

const std::string sheet_namespace = R"( xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main")";
const std::string relation_types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

std::string cell_name(std::size_t column, std::size_t row) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(0, 1, static_cast<char>('A' + (column - 1) % 26));
  return letters + std::to_string(row + 1);
}

std::string cell_xml(std::size_t column, std::size_t row, const AttributeValue& value, int decimals) {
  constexpr std::size_t longest_text = 32'000;
  const std::string tag = "c r=\"" + cell_name(column, row) + (row == 0 ? R"(" s="1")" : "\"");
  if (const auto* text = std::get_if<std::string>(&value))
    return element(tag + R"( t="inlineStr")", element("is", element("t", escaped(text->substr(0, longest_text)))));
  const auto* number = std::get_if<double>(&value);
  return number != nullptr && std::isfinite(*number) ? element(tag, element("v", fixed(*number, decimals))) : "";
}

std::string sheet_xml(const std::vector<Attribute>& columns) {
  constexpr std::size_t most_rows = 1'048'575;
  const std::size_t rows = columns.front().values.size();
  if (rows > most_rows) throw InputError("a workbook holds " + counted(most_rows, "tree") + " at most");
  std::string widths;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    std::size_t width = std::max<std::size_t>(9, heading_of(columns[at]).size());
    for (const AttributeValue& value : columns[at].values) {
      if (const auto* text = std::get_if<std::string>(&value)) width = std::max(width, text->size());
    }
    const std::string index = std::to_string(at + 1);
    widths += element("col min=\"" + index + "\" max=\"" + index + R"(" customWidth="1" width=")" +
                          std::to_string(std::min<std::size_t>(110, width + 3)) + '"',
                      "");
  }
  std::string data;
  for (std::size_t row = 0; row <= rows; ++row) {
    std::string cells;
    for (std::size_t at = 0; at < columns.size(); ++at)
      cells +=
          cell_xml(at, row, row == 0 ? heading_of(columns[at]) : columns[at].values[row - 1], columns[at].decimals);
    data += element("row r=\"" + std::to_string(row + 1) + '"', cells);
  }
  const std::string frozen_head = R"(<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" )"
                                  R"(activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>)";
  return element("worksheet" + sheet_namespace, frozen_head + element("cols", widths) + element("sheetData", data));
}

std::string relation(const std::string& id, const std::string& type, const std::string& target) {
  return element("Relationship Id=\"" + id + "\" Type=\"" + relation_types + '/' + type + "\" Target=\"" + target + '"',
                 "");
}

void write_sheets(std::ostream& out, const std::vector<WorkSheet>& sheets) {
  const auto part = [](const std::string& name, const std::string& type) {
    return element("Override PartName=\"/xl/" + name +
                       R"(" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.)" + type +
                       "+xml\"",
                   "");
  };
  std::string types =
      R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)" +
      part("workbook.xml", "sheet.main") + part("styles.xml", "styles");
  std::string relations = relation("styles", "styles", "styles.xml");
  std::string names;
  for (std::size_t at = 0; at < sheets.size(); ++at) {
    const std::string number = std::to_string(at + 1);
    types += part("worksheets/sheet" + number + ".xml", "worksheet");
    relations += relation("rId" + number, "worksheet", "worksheets/sheet" + number + ".xml");
    names += element("sheet name=\"" + sheets[at].name + "\" sheetId=\"" + number + "\" r:id=\"rId" + number + '"', "");
  }
  const std::string relationships =
      R"(Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships")";
  StoredZip zip(out);
  zip.add("[Content_Types].xml",
          element(R"(Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types")", types));
  zip.add("_rels/.rels", element(relationships, relation("rId1", "officeDocument", "xl/workbook.xml")));
  zip.add("xl/workbook.xml", element("workbook" + sheet_namespace + " xmlns:r=\"" + relation_types + '"',
                                     "<bookViews><workbookView/></bookViews>" + element("sheets", names)));
  zip.add("xl/_rels/workbook.xml.rels", element(relationships, relations));
  // Style 1 is bold.
  zip.add(
      "xl/styles.xml",
      element(
          "styleSheet" + sheet_namespace,
          R"(<fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
          R"(<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>)"
          R"(<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf fontId="1" applyFont="1"/></cellXfs>)"
          R"(<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)"));
  for (std::size_t at = 0; at < sheets.size(); ++at)
    zip.add("xl/worksheets/sheet" + std::to_string(at + 1) + ".xml", sheet_xml(sheets[at].columns));
  zip.finish();
}

std::vector<Attribute> tree_sheet(const std::vector<PlotRecord>& plots) {
  std::vector<Attribute> table = all_trees(plots).attributes;
  for (Attribute& column : table) {
    if (column.unit == "m3") column.unit = "m³";
    if (!column.name.starts_with("dbh") || column.unit != "m") continue;
    column.unit = "cm";
    column.decimals -= 2;
    for (AttributeValue& value : column.values) {
      if (auto* number = std::get_if<double>(&value)) *number *= 100;
    }
  }
  return table;
}

std::vector<Attribute> method_sheet(const HandOver& hand_over) {
  std::vector<Attribute> table{{"Plot", "", "", 0, true}, {"Item", "", "", 0, true}, {"Statement", "", "", 0, true}};
  const auto add = [&](const std::string& plot, const std::vector<Statement>& statements) {
    for (const auto& [label, text] : statements) {
      if (text.empty()) continue;
      table[0].values.emplace_back(plot.empty() ? AttributeValue() : plot);
      table[1].values.emplace_back(label);
      table[2].values.emplace_back(text);
    }
  };
  const ReportHeading& heading = hand_over.heading;
  add("", {{"Stand", heading.title},
           {"Prepared by", heading.author},
           {"Remarks", heading.remarks},
           {"Program", "stemslam " STEMSLAM_VERSION}});
  add("", definitions());
  for (const PlotRecord& plot : hand_over.plots) {
    add(plot.name, plot.method);
    add(plot.name, plot.accuracy);
    add(plot.name, {{"Trees without a DBH", plot.inventory.unmeasured_note}});
    for (const std::string& caution : plot.cautions) add(plot.name, {{"Caution", caution}});
  }
  return table;
}

}  // namespace

void write_workbook(std::ostream& out, const HandOver& hand_over) {
  std::vector<WorkSheet> sheets{{"Stand", stand_sheet(hand_over.stand)},
                                {"Plots", plot_sheet(hand_over.plots)},
                                {"Species", species_sheet(hand_over.plots)},
                                {"Trees", tree_sheet(hand_over.plots)},
                                {"Method", method_sheet(hand_over)}};
  std::erase_if(sheets, [](const WorkSheet& sheet) { return sheet.columns.empty(); });
  write_sheets(out, sheets);
}

}  // namespace stemslam
