// The Stanford polygon format. Only its vertices are read.
#include <map>

#include "formats/clouds/clouds.hpp"
#include "formats/clouds/records.hpp"
#include "formats/tables/cells.hpp"
#include "support/limits.hpp"

namespace stemslam {
namespace {

struct Property {
  std::string name;
  ScalarType type;
  std::optional<ScalarType> list_length;
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  std::vector<Property> properties;
};

struct PlyHeader {
  std::optional<std::endian> order;  ///< nothing for text
  std::vector<Element> elements;
};

ScalarType type_called(const ByteReader& file, std::string_view name) {
  static const std::map<std::string_view, ScalarType> types{
      {"char", {'I', 1}},    {"int8", {'I', 1}},   {"uchar", {'U', 1}},  {"uint8", {'U', 1}},  {"short", {'I', 2}},
      {"int16", {'I', 2}},   {"ushort", {'U', 2}}, {"uint16", {'U', 2}}, {"int", {'I', 4}},    {"int32", {'I', 4}},
      {"uint", {'U', 4}},    {"uint32", {'U', 4}}, {"int64", {'I', 8}},  {"uint64", {'U', 8}}, {"float", {'F', 4}},
      {"float32", {'F', 4}}, {"double", {'F', 8}}, {"float64", {'F', 8}}};
  const auto found = types.find(lower_case(name));
  if (found == types.end()) file.fail_at_line(in_quotes(name) + " is not a PLY type");
  return found->second;
}

std::optional<std::endian> byte_order(const ByteReader& file, const std::string& format) {
  if (format == "binary_little_endian") return std::endian::little;
  if (format == "binary_big_endian") return std::endian::big;
  if (format != "ascii") file.fail_at_line(in_quotes(format) + " is not a PLY format");
  return std::nullopt;
}

Property read_property(const ByteReader& file, const std::vector<std::string_view>& words) {
  if (words.size() == 5 && lower_case(words[1]) == "list") {
    return {std::string(words[4]), type_called(file, words[3]), type_called(file, words[2])};
  }
  if (words.size() < 3) file.fail_at_line("a property needs a type and a name");
  return {joined({words.begin() + 2, words.end()}, " "), type_called(file, words[1]), std::nullopt};
}

PlyHeader read_ply_header(ByteReader& file) {
  PlyHeader header;
  std::vector<std::string_view> words;
  for (;;) {
    const auto line = file.line();
    if (!line || file.offset() > limits::line_bytes) file.fail("the PLY header has no end_header line");
    split_cells(*line, ' ', words);
    const std::string keyword = words.empty() ? "" : lower_case(words.front());
    if (keyword == "end_header") return header;
    if (keyword == "format" && words.size() > 1) header.order = byte_order(file, lower_case(words[1]));
    if (keyword == "element") {
      if (words.size() != 3) file.fail_at_line("an element needs a name and a count");
      header.elements.push_back({lower_case(words[1]), header_count(file, words[2]), {}});
    }
    if (keyword == "property") {
      if (header.elements.empty()) file.fail_at_line("a property comes before any element");
      header.elements.back().properties.push_back(read_property(file, words));
    }
  }
}

bool skip_binary_item(ByteReader& file, const Element& element, std::endian order) {
  for (const Property& property : element.properties) {
    double length = 1;
    if (const auto type = property.list_length)
      length = type->load_from(file.take_whole(type->size, "a list"), 0, order);
    if (!(length >= 0 && length < limits::points)) file.fail("a list has the length " + shortest(length));
    if (!file.skip(static_cast<std::uint64_t>(length) * property.type.size)) return false;
  }
  return true;
}

void skip_element(ByteReader& file, const Element& element, std::optional<std::endian> order) {
  for (std::uint64_t item = 0; item < element.count && !element.properties.empty(); ++item) {
    const bool whole = order ? skip_binary_item(file, element, *order) : file.line().has_value();
    if (!whole) file.fail("the file is cut short: it ends inside the element " + in_quotes(element.name));
  }
}

RecordLayout record_layout(const ByteReader& file, const Element& vertices) {
  RecordLayout layout;
  for (const Property& property : vertices.properties) {
    if (property.list_length)
      file.fail("the vertices have a list, " + in_quotes(property.name) + "; save them without it");
    layout.add(file, property.name, property.type);
  }
  layout.check(file);
  return layout;
}

}  // namespace

void read_ply(ByteReader& bytes, Reading& reading) {
  const PlyHeader header = read_ply_header(bytes);
  for (const Element& element : header.elements) {
    if (element.name != "vertex") {
      skip_element(bytes, element, header.order);
      continue;
    }
    const RecordLayout layout = record_layout(bytes, element);
    reading.emit(header.order ? read_binary_records(bytes, layout, element.count, *header.order, reading)
                              : read_text_records(bytes, layout, element.count, reading),
                 {});
    return;
  }
  bytes.fail("the PLY file has no vertex element");
}

}  // namespace stemslam
