// Esri's shapefile, and the well-known binary in a GeoPackage.
#include <algorithm>

#include "boundaries/polygon_files.hpp"
#include "formats/bags/container.hpp"
#include "formats/binary.hpp"
#include "support/text.hpp"

#ifdef STEMSLAM_WITH_SQLITE
#include "formats/bags/sqlite_source.hpp"
#endif

namespace stemslam {
namespace {

void add_shape(std::string_view record, RingCollector& rings) {
  constexpr std::uint32_t polygon = 5;  // and 15 and 25 with heights or measures, which follow the plane's corners
  constexpr std::size_t first_part = 44;
  if (load<std::uint32_t>(record, 0) % 10 != polygon) return;
  const std::size_t parts = load<std::uint32_t>(record, 36);
  const std::size_t points = load<std::uint32_t>(record, 40);
  if (parts > record.size() / 4 || points > record.size() / 16) throw std::out_of_range("counts");
  const std::string_view corners = record.substr(first_part + 4 * parts);
  for (std::size_t part = 0; part < parts; ++part) {
    const std::size_t end = part + 1 < parts ? load<std::uint32_t>(record, first_part + 4 * part + 4) : points;
    rings.start_ring();
    for (std::size_t at = load<std::uint32_t>(record, first_part + 4 * part); at < std::min(end, points); ++at)
      rings.add_corner(load<double>(corners, 16 * at), load<double>(corners, 16 * at + 8));
  }
}

#ifdef STEMSLAM_WITH_SQLITE

/// Consumes one geometry, if it is a polygon or, at the top, a multipolygon.
void add_well_known_binary(std::string_view& bytes, RingCollector& rings, bool at_top) {
  constexpr std::uint32_t polygon = 3;
  constexpr std::uint32_t multipolygon = 6;
  const std::endian order = load<std::uint8_t>(bytes, 0) == 0 ? std::endian::big : std::endian::little;
  bytes = bytes.substr(1);
  const auto take_count = [&] {
    const auto count = load<std::uint32_t>(bytes, 0, order);
    bytes = bytes.substr(4);
    return count;
  };
  // The thousands tell of a height, a measure or both.
  const std::uint32_t type = take_count();
  const std::size_t corner_bytes = type < 1000 ? 16 : type < 3000 ? 24 : 32;
  if (type % 1000 == multipolygon && at_top) {
    for (std::uint32_t left = take_count(); left > 0; --left) add_well_known_binary(bytes, rings, false);
  } else if (type % 1000 == polygon) {
    for (std::uint32_t left = take_count(); left > 0; --left) {
      rings.start_ring();
      for (std::uint32_t corners = take_count(); corners > 0; --corners, bytes = bytes.substr(corner_bytes))
        rings.add_corner(load<double>(bytes, 0, order), load<double>(bytes, 8, order));
    }
  } else if (type % 1000 > multipolygon || !at_top) {
    throw InputError("it has curves or collections; save it with plain polygons");
  }
}

std::string cell_of(sqlite3_stmt* row, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row, column));
  return {bytes, bytes + sqlite3_column_bytes(row, column)};
}

std::string as_identifier(const std::string& name) {
  std::string quoted = "\"";
  for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

Boundary read_polygon_layer(SqliteSource& package) {
  std::vector<std::string> layers;
  std::string query;
  std::string crs;
  package.for_each_row(
      "SELECT table_name, column_name, upper(organization), organization_coordsys_id, definition FROM "
      "gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE upper(geometry_type_name) IN "
      "('POLYGON', 'MULTIPOLYGON', 'GEOMETRY', 'CURVEPOLYGON', 'MULTISURFACE') LIMIT 100",
      [&](sqlite3_stmt* row) {
        layers.push_back(printable(cell_of(row, 0)));
        query = "SELECT " + as_identifier(cell_of(row, 1)) + " FROM " + as_identifier(cell_of(row, 0));
        const bool is_defined = cell_of(row, 4).find('[') != std::string::npos && sqlite3_column_int(row, 3) > 0;
        const bool is_local = cell_of(row, 4).starts_with("LOCAL_CS") || cell_of(row, 4).starts_with("ENGCRS");
        crs = is_defined && !is_local ? cell_of(row, 4) : cell_of(row, 2) == "EPSG" ? "EPSG:" + cell_of(row, 3) : "";
      });
  if (layers.size() > 1)
    throw InputError("it has several layers of polygons (" + listed(layers) +
                     "); save the one that is the boundary alone");
  RingCollector rings;
  if (layers.empty()) return rings.finish(crs);
  package.for_each_row(query, [&](sqlite3_stmt* row) {
    const std::string blob = cell_of(row, 0);
    if (blob.empty()) return;
    constexpr std::array<std::size_t, 5> envelope_bytes{0, 32, 48, 48, 64};
    std::string_view geometry =
        std::string_view(blob).substr(8 + envelope_bytes.at(load<std::uint8_t>(blob, 3) >> 1U & 7U));
    add_well_known_binary(geometry, rings, true);
  });
  return rings.finish(crs);
}

#endif

}  // namespace

Boundary boundary_from_shapefile(std::string_view shapes, const std::string& prj) {
  constexpr std::size_t header_bytes = 100;
  RingCollector rings;
  for (shapes = shapes.substr(header_bytes); !shapes.empty();) {
    const std::size_t words = load<std::uint32_t>(shapes, 4, std::endian::big);
    if (words > (shapes.size() - 8) / 2) throw std::out_of_range("record");
    add_shape(shapes.substr(8, 2 * words), rings);
    shapes.remove_prefix(8 + 2 * words);
  }
  return rings.finish(prj);
}

Boundary boundary_from_geopackage([[maybe_unused]] const Source& file) {
#ifdef STEMSLAM_WITH_SQLITE
  try {
    SqliteSource package(file);
    return read_polygon_layer(package);
  } catch (const Damage& damage) {
    throw InputError(std::string("this SQLite file is damaged or is no GeoPackage (") + damage.what() + ")");
  }
#else
  throw InputError("this build has no SQLite library, which a GeoPackage needs");
#endif
}

}  // namespace stemslam
