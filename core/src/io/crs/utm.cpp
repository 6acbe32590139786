// Transverse Mercator by Krueger's series to the fourth power of the third flattening n, in the notation of Karney,
// "Transverse Mercator with an accuracy of a few nanometers" (2011).
#include "crs/utm.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "support/text.hpp"

namespace stemslam::survey {
namespace {

constexpr double radians_a_degree = std::numbers::pi / 180;

struct Datum {
  const char* name;
  const char* wkt_name;
  const char* ellipsoid;
  double inverse_flattening;
  int epsg;  ///< of its geographic system
};

constexpr Datum wgs84{"WGS 84", "WGS_1984", "WGS 84", 298.257223563, 4326};
/// Taken to coincide with WGS 84, as EPSG does to within a metre.
constexpr Datum etrs89{"ETRS89", "European_Terrestrial_Reference_System_1989", "GRS 1980", 298.257222101, 4258};

class UtmZone {
 public:
  UtmZone(const Datum& datum, int zone, bool south)
      : meridian_(6 * zone - 183), origin_(500'000, south ? 10'000'000 : 0) {
    const double n = 1 / (2 * datum.inverse_flattening - 1);
    const double n2 = n * n;
    eccentricity_ = 2 * std::sqrt(n) / (1 + n);
    radius_ = 0.9996 * 6378137 / (1 + n) * (1 + n2 / 4 + n2 * n2 / 64);
    alpha_ = {n * (1.0 / 2 + n * (-2.0 / 3 + n * (5.0 / 16 + n * 41 / 180))),
              n2 * (13.0 / 48 + n * (-3.0 / 5 + n * 557 / 1440)), n2 * n * (61.0 / 240 - n * 103 / 140),
              n2 * n2 * 49561 / 161280};
  }

  /// NaN far from the zone, where the series fails.
  [[nodiscard]] Eigen::Vector2d from_degrees(const Eigen::Vector2d& degrees) const {
    const double longitude = std::remainder(degrees.x() - meridian_, 360);
    if (std::abs(longitude) > 45) return Eigen::Vector2d::Constant(NAN);
    const double latitude = degrees.y() * radians_a_degree;
    const double isometric = std::asinh(std::tan(latitude)) - flattening_term(latitude);
    const Complex on_sphere = std::atan(std::sinh(Complex(isometric, longitude * radians_a_degree)));
    const Complex zeta = on_sphere + series(on_sphere);
    return origin_ + radius_ * Eigen::Vector2d(zeta.imag(), zeta.real());
  }

  /// Inverts both steps by fixed-point iteration, each round of which gains two digits.
  [[nodiscard]] Eigen::Vector2d to_degrees(const Eigen::Vector2d& metres) const {
    constexpr int rounds = 7;
    const Complex zeta = Complex(metres.y() - origin_.y(), metres.x() - origin_.x()) / radius_;
    Complex on_sphere = zeta;
    for (int round = 0; round < rounds; ++round) on_sphere = zeta - series(on_sphere);
    const Complex mercator = std::asinh(std::tan(on_sphere));
    double latitude = 0;
    for (int round = 0; round < rounds; ++round)
      latitude = std::atan(std::sinh(mercator.real() + flattening_term(latitude)));
    return {std::remainder(meridian_ + mercator.imag() / radians_a_degree, 360), latitude / radians_a_degree};
  }

  [[nodiscard]] std::string wkt_parameters() const {
    return R"(PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",)" +
           shortest(meridian_) + R"(],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],)" +
           R"(PARAMETER["false_northing",)" + shortest(origin_.y()) + "]";
  }

 private:
  using Complex = std::complex<double>;

  [[nodiscard]] double flattening_term(double latitude) const {
    return eccentricity_ * std::atanh(eccentricity_ * std::sin(latitude));
  }

  [[nodiscard]] Complex series(Complex zeta) const {
    Complex sum = 0;
    for (std::size_t j = 1; j <= alpha_.size(); ++j)
      sum += alpha_.at(j - 1) * std::sin(2.0 * static_cast<double>(j) * zeta);
    return sum;
  }

  double meridian_;         ///< degrees
  Eigen::Vector2d origin_;  ///< m, the false easting and northing
  double eccentricity_;
  double radius_;  ///< m, the rectifying radius times the central scale
  std::array<double, 4> alpha_{};
};

std::string authority(int epsg) { return R"(AUTHORITY["EPSG",")" + std::to_string(epsg) + "\"]"; }

std::string geographic_wkt(const Datum& datum) {
  return std::string("GEOGCS[\"") + datum.name + "\",DATUM[\"" + datum.wkt_name + "\",SPHEROID[\"" + datum.ellipsoid +
         "\",6378137," + shortest(datum.inverse_flattening) +
         R"(]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],)" + authority(datum.epsg) + "]";
}

}  // namespace

std::optional<CoordinateSystem> utm_system(int epsg) {
  constexpr int finland = 3067;
  const bool european = epsg == finland || (epsg >= 25828 && epsg <= 25838);
  const int number = epsg == finland ? 35 : epsg % 100;
  const bool south = epsg / 100 == 327;
  if (!european && !((south || epsg / 100 == 326) && number >= 1 && number <= 60)) return std::nullopt;

  const Datum& datum = european ? etrs89 : wgs84;
  const UtmZone zone(datum, number, south);
  const std::string name =
      std::string(datum.name) + " / " +
      (epsg == finland ? "TM35FIN(E,N)" : "UTM zone " + std::to_string(number) + (south ? "S" : "N"));
  return CoordinateSystem{name, epsg,
                          "PROJCS[\"" + name + "\"," + geographic_wkt(datum) + "," + zone.wkt_parameters() +
                              R"(,UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH],)" + authority(epsg) +
                              "]",
                          [zone](const Eigen::Vector2d& degrees) { return zone.from_degrees(degrees); },
                          [zone](const Eigen::Vector2d& metres) { return zone.to_degrees(metres); }};
}

int utm_code_at(const Eigen::Vector2d& degrees) {
  const int zone = static_cast<int>(std::floor((std::remainder(degrees.x(), 360) + 180) / 6)) % 60 + 1;
  return (degrees.y() < 0 ? 32700 : 32600) + zone;
}

std::string wgs84_wkt() { return geographic_wkt(wgs84); }

}  // namespace stemslam::survey
