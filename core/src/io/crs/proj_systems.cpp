#include "crs/crs.hpp"
#include "support/text.hpp"

#ifdef STEMSLAM_WITH_PROJ
#include <proj.h>

#include <array>
#include <charconv>
#include <cstring>
#include <memory>

namespace stemslam::survey {
namespace {

using ProjObject = std::shared_ptr<PJ>;

/// A context that is silent and never goes to the network. It lives as long as any of its objects.
class Proj {
 public:
  Proj() : context_(proj_context_create(), proj_context_destroy) {
    proj_log_func(context(), nullptr, [](void*, int, const char*) {});
    proj_context_set_enable_network(context(), 0);
  }

  [[nodiscard]] PJ_CONTEXT* context() const { return context_.get(); }

  [[nodiscard]] ProjObject own(PJ* object) const {
    return {object, [context = context_](PJ* unused) { proj_destroy(unused); }};
  }

  /// Without its heights and its datum shift.
  [[nodiscard]] ProjObject bare(ProjObject system) const {
    const auto is = [&](PJ_TYPE type) { return system && proj_get_type(system.get()) == type; };
    if (is(PJ_TYPE_COMPOUND_CRS)) system = own(proj_crs_get_sub_crs(context(), system.get(), 0));
    return is(PJ_TYPE_BOUND_CRS) ? own(proj_get_source_crs(context(), system.get())) : system;
  }

  [[nodiscard]] bool measures_east_and_north_in_metres(const ProjObject& system) const {
    if (!system || proj_get_type(system.get()) != PJ_TYPE_PROJECTED_CRS) return false;
    const ProjObject axes = own(proj_crs_get_coordinate_system(context(), system.get()));
    std::string directions;
    for (const int axis : {0, 1}) {
      const char* direction = "";
      double metres = 0;
      proj_cs_get_axis_info(context(), axes.get(), axis, nullptr, nullptr, &direction, &metres, nullptr, nullptr,
                            nullptr);
      if (metres == 1) directions += direction;
    }
    return directions == "eastnorth" || directions == "northeast";
  }

  /// Of the one system in the registry that is the same, or 0.
  [[nodiscard]] int epsg_code(const ProjObject& system) const {
    constexpr int equivalent = 70;
    int* confidences = nullptr;
    PJ_OBJ_LIST* list = proj_identify(context(), system.get(), "EPSG", nullptr, &confidences);
    const int count = list == nullptr ? 0 : proj_list_get_count(list);
    int code = 0;
    if (count > 0 && confidences[0] >= equivalent && (count == 1 || confidences[1] < confidences[0])) {
      const ProjObject same = own(proj_list_get(context(), list, 0));
      if (const char* id = proj_get_id_code(same.get(), 0)) std::from_chars(id, id + std::strlen(id), code);
    }
    proj_int_list_destroy(confidences);
    proj_list_destroy(list);
    return code;
  }

  /// GeoPackage asks for version 1, which cannot express every system.
  [[nodiscard]] std::string wkt(const ProjObject& system) const {
    const std::array<const char*, 2> options{"MULTILINE=NO", nullptr};
    for (const PJ_WKT_TYPE version : {PJ_WKT1_GDAL, PJ_WKT2_2019}) {
      if (const char* text = proj_as_wkt(context(), system.get(), version, options.data())) return text;
    }
    return {};
  }

  /// With longitude and easting first.
  [[nodiscard]] ProjObject from_degrees(const ProjObject& system) const {
    const ProjObject degrees = own(proj_create(context(), "EPSG:4326"));
    if (!degrees) return nullptr;
    const ProjObject way =
        own(proj_create_crs_to_crs_from_pj(context(), degrees.get(), system.get(), nullptr, nullptr));
    return way ? own(proj_normalize_for_visualization(context(), way.get())) : nullptr;
  }

 private:
  std::shared_ptr<PJ_CONTEXT> context_;
};

CoordinateSystem::Conversion conversion(const ProjObject& way, PJ_DIRECTION direction) {
  return [way, direction](const Eigen::Vector2d& point) {
    const PJ_COORD result = proj_trans(way.get(), direction, proj_coord(point.x(), point.y(), 0, HUGE_VAL));
    return Eigen::Vector2d(result.xy.x, result.xy.y);
  };
}

}  // namespace

CoordinateSystem system_from_proj(const std::string& definition) {
  const Proj proj;
  const bool wkt = definition.find('[') != std::string::npos;
  const bool string = !wkt && definition.find("proj=") != std::string::npos;
  // PROJ would take any other text for the name of the most similar system.
  const bool readable = wkt || string || definition.find(':') != std::string::npos;
  const ProjObject system =
      proj.own(readable ? proj_create(proj.context(), (definition + (string ? " +type=crs" : "")).c_str()) : nullptr);
  if (!system || proj_is_crs(system.get()) == 0) {
    throw InputError(in_quotes(definition) +
                     " is not a known coordinate system; give a UTM zone such as UTM 35N, a "
                     "code such as EPSG:3067, WKT or a PROJ string");
  }
  const ProjObject bare = proj.bare(system);
  if (!proj.measures_east_and_north_in_metres(bare)) {
    throw InputError(
        in_quotes(definition) +
        " does not measure east and north in metres, as the map does; choose a projected system that does");
  }
  const ProjObject way = proj.from_degrees(system);
  if (!way) throw InputError("PROJ knows no way from WGS 84 to " + in_quotes(definition));
  const char* name = proj_get_name(bare.get());
  // The text of a string, or a datum shift of the user's own, is part of what the system is.
  const bool registered = !string && proj_get_type(system.get()) != PJ_TYPE_BOUND_CRS;
  return {printable(string || name == nullptr ? definition : name), registered ? proj.epsg_code(system) : 0,
          proj.wkt(system), conversion(way, PJ_FWD), conversion(way, PJ_INV)};
}

}  // namespace stemslam::survey

#else

stemslam::CoordinateSystem stemslam::survey::system_from_proj(const std::string& definition) {
  throw InputError(in_quotes(definition) +
                   " is not a known coordinate system in this build, which has no PROJ library; it knows "
                   "the UTM zones, such as UTM 35N or EPSG:25833, and EPSG:3067");
}

#endif
