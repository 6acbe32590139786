#include "experiments/experiments.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "experiments/plot.hpp"
#include "formats/tables/table.hpp"
#include "simulation/simulate.hpp"

using namespace stemslam;

namespace {

const std::string& file(const std::string& name) {
  static const auto files = [] {
    const ExperimentFiles made =
        run_experiments(simulate({.frames = 200, .length = 40, .range = 25}).run,
                        {.mapping = {.pairs = 20}, .seeds = 2, .convergence_pairs = 10, .search_pairs = 1});
    return std::map<std::string, std::string>(made.begin(), made.end());
  }();
  return files.at(name);
}

std::vector<double> column(const std::string& name, std::size_t index) {
  Table table(source_from_bytes(name, file(name)));
  std::vector<double> values;
  while (table.next()) values.push_back(table.number(index));
  return values;
}

double largest(const std::vector<double>& values) { return *std::max_element(values.begin(), values.end()); }

}  // namespace

TEST_CASE("the power's round trip is exact to 1e-9 for u from 0.001 to 1") {
  CHECK(column("1-power.csv", 0).front() == 0.001);
  CHECK(column("1-power.csv", 0).back() == 1);
  CHECK(largest(column("1-power.csv", 2)) < 1e-9);
  CHECK(largest(column("1-power.csv", 4)) < 1e-9);
}

TEST_CASE("ICP converges from the match and not from far outside the ellipse") {
  CHECK(column("2-convergence.csv", 2).front() == 1);
  CHECK(column("2-convergence.csv", 2).back() < 0.3);
}

TEST_CASE("about the wanted number of pairs is chosen, all inside the gate") {
  const auto passes = column("3-candidates.csv", 4);
  const auto chosen = column("3-candidates.csv", 5);
  CHECK(static_cast<double>(std::count(chosen.begin(), chosen.end(), 1)) == Approx(20).margin(8));
  CHECK(std::equal(chosen.begin(), chosen.end(), passes.begin(), std::less_equal()));
}

TEST_CASE("every order and power rule is run with every seed") {
  CHECK(column("4-order.csv", 1) == std::vector<double>{1, 2, 1, 2, 1, 2});
  CHECK(column("4-powers.csv", 1).size() == 10);
  CHECK(largest(column("4-order.csv", 5)) > 0);
}

TEST_CASE("the sparse-uniform search finds the match in fewer cells than the general one") {
  CHECK(column("5-searches.csv", 3).front() == 1);
  CHECK(column("5-searches.csv", 1).front() < column("5-searches.csv", 1).back());
}

TEST_CASE("the summary shows plots that exist") {
  const std::string& summary = file("summary.md");
  int plots = 0;
  for (auto link = summary.find("]("); link != std::string::npos; link = summary.find("](", link + 1), ++plots) {
    CHECK_THAT(file(summary.substr(link + 2, summary.find(')', link) - link - 2)), Catch::EndsWith("</svg>\n"));
  }
  CHECK(plots == 10);
}

TEST_CASE("a plot escapes its text and leaves out what its axes cannot show") {
  using experiments::Series;
  const experiments::Plot plot{
      "a < b & c", {"x", true}, {"y"}, {{"", Series::Style::dots, {{0, 1}, {10, NAN}, {10, 2}}}, {"none"}}};
  CHECK_THAT(plot.svg(), Catch::Contains("a &lt; b &amp; c") && !Catch::Contains("nan") && !Catch::Contains("inf"));
}

TEST_CASE("a run of pure noise is refused") {
  CHECK_THROWS_AS(run_experiments(simulate({.frames = 12, .length = 5, .range = 20, .pure_noise = true}).run, {}),
                  InputError);
}
