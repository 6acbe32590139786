// After the OGC GeoPackage Encoding Standard 1.3, with its schema extension for the columns' units.
#include "writers/layers.hpp"

#ifdef STEMSLAM_WITH_SQLITE
#include <sqlite3.h>

#include <cmath>
#include <memory>
#include <ostream>
#include <variant>

#include "crs/utm.hpp"
#include "formats/binary.hpp"
#include "support/text.hpp"

namespace stemslam::survey {
namespace {

constexpr const char* package_tables = R"sql(
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
  organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
  column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
  srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
  PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
  definition TEXT NOT NULL, scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
CREATE TABLE gpkg_data_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT,
  description TEXT, mime_type TEXT, constraint_name TEXT, PRIMARY KEY (table_name, column_name),
  UNIQUE (table_name, name));
CREATE TABLE gpkg_data_column_constraints (constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT,
  min NUMERIC, min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
  UNIQUE (constraint_name, constraint_type, value));
INSERT INTO gpkg_extensions VALUES
  ('gpkg_data_columns', NULL, 'gpkg_schema', 'http://www.geopackage.org/spec/#extension_schema', 'read-write'),
  ('gpkg_data_column_constraints', NULL, 'gpkg_schema', 'http://www.geopackage.org/spec/#extension_schema',
   'read-write');
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
)sql";

struct Blob {
  std::string bytes;
};

using Cell = std::variant<std::monostate, int, double, std::string, Blob>;

/// A database in memory.
class Database {
 public:
  Database() {
    sqlite3* opened = nullptr;
    const int status = sqlite3_open(":memory:", &opened);
    database_.reset(opened);
    check(status);
  }

  void run(const std::string& sql) { check(sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr)); }

  void insert(const std::string& table, const std::vector<Cell>& row) {
    const std::string sql =
        "INSERT INTO " + table + " VALUES (" + joined(std::vector<std::string>(row.size(), "?"), ",") + ")";
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &statement, nullptr));
    int at = 0;
    for (const Cell& cell : row) {
      ++at;
      if (const auto* whole = std::get_if<int>(&cell)) sqlite3_bind_int(statement, at, *whole);
      if (const auto* number = std::get_if<double>(&cell)) sqlite3_bind_double(statement, at, *number);
      if (const auto* text = std::get_if<std::string>(&cell))
        sqlite3_bind_text(statement, at, text->c_str(), -1, nullptr);
      if (const auto* blob = std::get_if<Blob>(&cell))
        sqlite3_bind_blob64(statement, at, blob->bytes.data(), blob->bytes.size(), nullptr);
    }
    sqlite3_step(statement);
    check(sqlite3_finalize(statement));
  }

  void write(std::ostream& out) const {
    sqlite3_int64 size = 0;
    const std::unique_ptr<void, void (*)(void*)> bytes(sqlite3_serialize(database_.get(), "main", &size, 0),
                                                       sqlite3_free);
    if (!bytes) throw std::bad_alloc();
    out.write(static_cast<const char*>(bytes.get()), static_cast<std::streamsize>(size));
  }

 private:
  void check(int status) const {
    if (status != SQLITE_OK)
      throw InputError(std::string("the GeoPackage cannot be made: ") + sqlite3_errmsg(database_.get()));
  }

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_{nullptr, sqlite3_close};
};

/// Returns the system's id in the package.
int add_system(Database& package, const CoordinateSystem& system) {
  constexpr int undefined = -1;
  constexpr int wgs84_id = 4326;
  constexpr int own_id = 100'000;  // beyond EPSG's codes
  package.insert("gpkg_spatial_ref_sys", {"WGS 84", wgs84_id, "EPSG", wgs84_id, wgs84_wkt(), {}});
  if (system.epsg == wgs84_id || (system.epsg <= 0 && system.wkt.empty())) return undefined;
  const int id = system.epsg > 0 ? system.epsg : own_id;
  package.insert("gpkg_spatial_ref_sys", {printable(system.name),
                                          id,
                                          system.epsg > 0 ? "EPSG" : "NONE",
                                          id,
                                          system.wkt.empty() ? "undefined" : system.wkt,
                                          {}});
  return id;
}

/// The package's header without an envelope, then little-endian well-known binary. Only an area has no heights.
Blob encoded(const Feature& feature, Geometry geometry, int system_id) {
  constexpr std::uint32_t with_z = 1000;
  constexpr std::uint32_t polygon = 3;
  const bool area = geometry == Geometry::multi_polygon;
  std::string bytes{'G', 'P', 0, 1};
  const auto store_count = [&](std::size_t count) { store(bytes, static_cast<std::uint32_t>(count)); };
  store<std::int32_t>(bytes, system_id);
  store(bytes += '\1', static_cast<std::uint32_t>(geometry) + (area ? 0 : with_z));
  if (area) store_count(feature.size());
  for (const std::vector<Line>& shape : feature) {
    if (area) store(bytes += '\1', polygon);
    if (area) store_count(shape.size());
    for (const Line& line : shape) {
      if (geometry != Geometry::point) store_count(line.size());
      for (const Eigen::Vector3d& point : line) {
        for (const double coordinate : point.head(area ? 2 : 3)) store(bytes, coordinate);
      }
    }
  }
  return {bytes};
}

void add_table(Database& package, const Layer& layer, int system_id) {
  const bool area = layer.geometry == Geometry::multi_polygon;
  const std::string type = area ? "MULTIPOLYGON" : layer.geometry == Geometry::point ? "POINT" : "LINESTRING";
  std::string columns = "fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom " + type;
  for (const Attribute& attribute : layer.attributes) {
    columns += ", \"" + attribute.name +
               (attribute.is_text         ? "\" TEXT"
                : attribute.decimals == 0 ? "\" INTEGER"
                                          : "\" REAL");
    const std::string unit = attribute.unit.empty() ? "" : " (" + attribute.unit + ")";
    package.insert(
        "gpkg_data_columns",
        {layer.name, attribute.name, attribute.name + unit, attribute.name + unit, attribute.meaning + unit, {}, {}});
  }
  package.run("CREATE TABLE " + layer.name + " (" + columns + ")");
  package.insert("gpkg_geometry_columns", {layer.name, "geom", type, system_id, area ? 0 : 1, 0});
}

void add_layer(Database& package, const Layer& layer, int system_id) {
  add_table(package, layer, system_id);
  Eigen::AlignedBox3d box;
  for (std::size_t at = 0; at < layer.features.size(); ++at) {
    const Feature& feature = layer.features[at];
    std::vector<Cell> row{{}, encoded(feature, layer.geometry, system_id)};
    for (const Attribute& attribute : layer.attributes) {
      const double scale = std::pow(10, attribute.decimals);
      Cell& cell = row.emplace_back();
      if (const auto* number = std::get_if<double>(&attribute.values.at(at)))
        cell = std::round(*number * scale) / scale;
      if (const auto* text = std::get_if<std::string>(&attribute.values.at(at))) cell = *text;
    }
    package.insert(layer.name, row);
    for (const std::vector<Line>& shape : feature) {
      for (const Eigen::Vector3d& point : shape.front()) box.extend(point);
    }
  }
  // A fixed date of change, so that the same map gives the same bytes.
  std::vector<Cell> row{layer.name, "features", layer.name, layer.description, "1970-01-01T00:00:00.000Z"};
  for (const double edge : {box.min().x(), box.min().y(), box.max().x(), box.max().y()}) {
    Cell& cell = row.emplace_back();
    if (!box.isEmpty()) {
      cell = edge;
    }
  }
  row.emplace_back(system_id);
  package.insert("gpkg_contents", row);
}

}  // namespace

bool can_write_geopackage() { return true; }

void write_geopackage(std::ostream& out, const std::vector<Layer>& layers, const CoordinateSystem& system) {
  Database package;
  package.run(package_tables);
  package.run("BEGIN");
  const int system_id = add_system(package, system);
  for (const Layer& layer : layers) add_layer(package, layer, system_id);
  package.run("COMMIT");
  package.write(out);
}

}  // namespace stemslam::survey

#else

namespace stemslam::survey {

bool can_write_geopackage() { return false; }

void write_geopackage(std::ostream& /*out*/, const std::vector<Layer>& /*layers*/, const CoordinateSystem& /*system*/) {
  throw InputError("this build has no SQLite library, which a GeoPackage needs");
}

}  // namespace stemslam::survey

#endif
