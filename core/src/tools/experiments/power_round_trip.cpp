// The paper's figure of the error in raising a transform to the power u and back.
#include <algorithm>

#include "experiments/bench.hpp"

namespace stemslam::experiments {
namespace {

constexpr int transforms = 300;

Pose random_transform(Random& random) {
  const Vector3d axis = Vector3d{random.normal(), random.normal(), random.normal()}.normalized();
  const Matrix3d rotation = rotation_exp(random.uniform(0, std::numbers::pi) * axis);
  return make_pose(rotation, Vector3d{random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-1, 1)});
}

struct Errors {
  double mean = 0;
  double worst = 0;

  void add(const Pose& returned, const Pose& original) {
    const double error = (returned.matrix() - original.matrix()).norm();
    mean += error / transforms;
    worst = std::max(worst, error);
  }
};

}  // namespace

void power_round_trip(const Bench& bench, Findings& findings) {
  Sheet sheet({"u", "power_mean", "power_max", "product_mean", "product_max"});
  Plot plot{"Round-trip error of the rigid power",
            {"u", true},
            {"norm of the matrix difference", true},
            {{"power 1/u, mean"}, {"1/u products, mean"}, {"worst of both", Series::Style::dashes}}};
  for (const int parts : {1000, 500, 200, 100, 50, 20, 10, 5, 3, 2, 1}) {
    const double u = 1.0 / parts;
    Random random(bench.settings.mapping.seed);
    Errors by_power;
    Errors by_product;
    for (int trial = 0; trial < transforms; ++trial) {
      const Pose whole = random_transform(random);
      const Pose part = Screw(whole).power(u);
      by_power.add(Screw(part).power(parts), whole);
      Pose product = part;
      for (int factor = 1; factor < parts; ++factor) product = product * part;
      by_product.add(product, whole);
    }
    sheet.add({u, by_power.mean, by_power.worst, by_product.mean, by_product.worst});
    plot.series[0].points.emplace_back(u, by_power.mean);
    plot.series[1].points.emplace_back(u, by_product.mean);
    plot.series[2].points.emplace_back(u, std::max(by_power.worst, by_product.worst));
  }
  findings.show(sheet);
  findings.save("1-power", sheet);
  findings.save("1-power", plot);
}

}  // namespace stemslam::experiments
