#include "experiments/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

namespace stemslam::experiments {
namespace {

using Eigen::Vector2d;

// Pixels.
constexpr double left = 90;
constexpr double right = 640;
constexpr double top = 44;
constexpr double bottom = 400;
constexpr double legend = right + 16;

// Okabe and Ito's palette, which is safe for colour-blind readers.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"};

std::string escaped(const std::string& text) {
  std::string safe;
  for (const char letter : text) safe += letter == '<' ? "&lt;" : letter == '&' ? "&amp;" : std::string(1, letter);
  return safe;
}

class Scale {
 public:
  Scale(const Plot& plot, int dimension, double from, double to)
      : axis_(dimension == 0 ? plot.x : plot.y), from_(from), to_(to) {
    for (const Series& series : plot.series) {
      for (const Vector2d& point : series.points) cover(point[dimension]);
    }
    for (const Tile& tile : plot.tiles) {
      for (const double side : {-0.5, 0.5}) cover(tile.centre[dimension] + side * tile.size[dimension]);
    }
    if (!axis_.categories.empty()) {
      low_ = -0.5;
      high_ = static_cast<double>(axis_.categories.size()) - 0.5;
      return;
    }
    if (low_ > high_) low_ = high_ = 0;
    if (!axis_.logarithmic) low_ = std::min(low_, 0.0);
    if (high_ == low_) ++high_;
    const double rough = std::max((high_ - low_) / 6, axis_.logarithmic ? 1.0 : 0.0);
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    step_ = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : rough > decade ? 2 : 1);
    if (!plot.tiles.empty()) return;
    low_ = step_ * std::floor(low_ / step_);
    high_ = step_ * std::ceil(high_ / step_);
  }

  [[nodiscard]] double pixel(double value) const { return place(position(value)); }

  /// Pixels and labels.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> ticks;
    for (auto tick = std::lround(std::ceil(low_ / step_ - 1e-9)); static_cast<double>(tick) <= high_ / step_ + 1e-9;
         ++tick) {
      const double at = static_cast<double>(tick) * step_;
      std::ostringstream label;
      label << (axis_.logarithmic ? std::pow(10, at) : at);
      ticks.emplace_back(place(at), axis_.categories.empty() ? label.str() : axis_.categories[tick]);
    }
    return ticks;
  }

 private:
  [[nodiscard]] double position(double value) const { return axis_.logarithmic ? std::log10(value) : value; }
  [[nodiscard]] double place(double at) const { return from_ + (at - low_) / (high_ - low_) * (to_ - from_); }
  void cover(double value) {
    if (!std::isfinite(position(value))) return;
    low_ = std::min(low_, position(value));
    high_ = std::max(high_, position(value));
  }

  const PlotAxis& axis_;
  double from_;
  double to_;
  double low_ = INFINITY;
  double high_ = -INFINITY;
  double step_ = 1;
};

class Canvas {
 public:
  Canvas() {
    out_.precision(4);
    out_ << "<svg xmlns='http://www.w3.org/2000/svg' width='860' height='456' viewBox='0 0 860 456' "
            "font-family='sans-serif' font-size='13'>\n";
    box({0, 0}, {860, 456}, "fill='white'");
  }

  void text(const Vector2d& at, const std::string& words, const std::string& look) {
    out_ << "<text x='" << at.x() << "' y='" << at.y() << "' " << look << '>' << escaped(words) << "</text>\n";
  }

  void box(const Vector2d& corner, const Vector2d& opposite, const std::string& look) {
    const Vector2d low = corner.cwiseMin(opposite);
    const Vector2d size = (opposite - corner).cwiseAbs();
    out_ << "<rect x='" << low.x() << "' y='" << low.y() << "' width='" << size.x() << "' height='" << size.y() << "' "
         << look << "/>\n";
  }

  void draw(const std::vector<Vector2d>& pixels, Series::Style style, const std::string& colour, double weight = 2) {
    if (style == Series::Style::line || style == Series::Style::dashes) {
      out_ << "<polyline fill='none' stroke='" << colour << "' stroke-width='" << weight
           << (style == Series::Style::dashes ? "' stroke-dasharray='6 4" : "") << "' points='";
      for (const Vector2d& pixel : pixels) out_ << pixel.x() << ',' << pixel.y() << ' ';
      out_ << "'/>\n";
      return;
    }
    const bool rings = style == Series::Style::rings;
    out_ << (rings ? "<g fill='none' stroke-width='1.5' stroke='" : "<g fill-opacity='0.6' fill='") << colour << "'>\n";
    for (const Vector2d& pixel : pixels)
      out_ << "<circle cx='" << pixel.x() << "' cy='" << pixel.y() << "' r='" << (rings ? 4.5 : 2) << "'/>\n";
    out_ << "</g>\n";
  }

  [[nodiscard]] std::string finish() const { return out_.str() + "</svg>\n"; }

 private:
  std::ostringstream out_;
};

std::string shade(double share) {
  const auto channel = [share](double full) { return std::to_string(std::lround(255 + share * (full - 255))); };
  return "shape-rendering='crispEdges' fill='rgb(" + channel(110) + ',' + channel(200) + ',' + channel(160) + ")'";
}

void draw_axes(Canvas& canvas, const Plot& plot, const Scale& x, const Scale& y) {
  for (const auto& [pixel, label] : x.ticks()) {
    if (plot.tiles.empty()) canvas.draw({{pixel, top}, {pixel, bottom}}, Series::Style::line, "#e4e4e4", 1);
    canvas.text({pixel, bottom + 18}, label, "text-anchor='middle'");
  }
  for (const auto& [pixel, label] : y.ticks()) {
    if (plot.tiles.empty()) canvas.draw({{left, pixel}, {right, pixel}}, Series::Style::line, "#e4e4e4", 1);
    canvas.text({left - 6, pixel + 4}, label, "text-anchor='end'");
  }
  canvas.box({left, top}, {right, bottom}, "fill='none' stroke='#555'");
  canvas.text({left, top - 16}, plot.title, "font-size='16' font-weight='bold'");
  canvas.text({(left + right) / 2, bottom + 42}, plot.x.label, "text-anchor='middle'");
  canvas.text({-(top + bottom) / 2, 24}, plot.y.label, "text-anchor='middle' transform='rotate(-90)'");
}

void draw_legend(Canvas& canvas, const Plot& plot) {
  constexpr double spacing = 22;
  double row = top + 8;
  for (std::size_t index = 0; index < plot.series.size(); ++index) {
    const Series& series = plot.series[index];
    if (series.name.empty()) continue;
    canvas.draw({{legend, row}, {legend + 18, row}}, series.style, colours.at(index % colours.size()));
    canvas.text({legend + 30, row + 4}, series.name, "");
    row += spacing;
  }
  if (plot.tiles.empty()) return;
  canvas.text({legend, row += spacing}, plot.tile_label, "");
  for (int percent = 100; percent >= 0; percent -= 25, row += spacing) {
    canvas.box({legend, row + 8}, {legend + 18, row + 24}, shade(percent / 100.0) + " stroke='#999'");
    canvas.text({legend + 30, row + 21}, std::to_string(percent) + " %", "");
  }
}

}  // namespace

std::string Plot::svg() const {
  const Scale across(*this, 0, left, right);
  const Scale up(*this, 1, bottom, top);
  const auto pixel = [&](const Vector2d& point) { return Vector2d(across.pixel(point.x()), up.pixel(point.y())); };
  Canvas canvas;
  for (const Tile& tile : tiles)
    canvas.box(pixel(tile.centre - tile.size / 2), pixel(tile.centre + tile.size / 2), shade(tile.share));
  draw_axes(canvas, *this, across, up);
  for (std::size_t index = 0; index < series.size(); ++index) {
    std::vector<Vector2d> pixels;
    for (const Vector2d& point : series[index].points) {
      if (pixel(point).allFinite()) pixels.push_back(pixel(point));
    }
    canvas.draw(pixels, series[index].style, colours.at(index % colours.size()));
  }
  draw_legend(canvas, *this);
  return canvas.finish();
}

}  // namespace stemslam::experiments
