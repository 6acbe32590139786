#include "support/workers.hpp"

#include <catch2/catch.hpp>
#include <stdexcept>

#include "support/later.hpp"

using namespace stemslam;

TEST_CASE("every task runs once, batch after batch") {
  Workers workers(GENERATE(1, 3));
  std::vector<int> calls(50);
  for (int batch = 0; batch < 200; ++batch) workers.run(calls.size(), [&](std::size_t task) { ++calls[task]; });
  CHECK(calls == std::vector<int>(50, 200));
}

TEST_CASE("the first failure reaches the caller") {
  Workers workers(GENERATE(1, 3));
  const auto fail_from_7 = [](std::size_t task) {
    if (task >= 7) throw std::runtime_error(std::to_string(task));
  };
  CHECK_THROWS_WITH(workers.run(20, fail_from_7), "7");
}

TEST_CASE("a later value is made once, beside the batches, and may rest on another") {
  std::vector<int> calls(40);
  Workers workers(GENERATE(1, 3));
  std::vector<Later<int>> sums{Later(0)};
  for (int term = 0; term < 20; ++term) {
    sums.emplace_back(workers, [&calls, term, before = sums.back()] {
      ++calls[term];
      return before.get() + term;
    });
    workers.run(20, [&](std::size_t other) { calls[20 + other] = 1; });
  }
  CHECK(sums.back().get(workers) == 190);
  CHECK(sums[5].get(workers) == 10);
  CHECK(calls == std::vector<int>(40, 1));
}

TEST_CASE("a later value's failure reaches whoever asks, and what it held is freed") {
  Workers workers(GENERATE(1, 3));
  const auto held = std::make_shared<std::string>("later");
  const Later<int> value(workers, [held]() -> int { throw std::runtime_error(*held); });
  CHECK_THROWS_WITH(value.get(workers), "later");
  CHECK_THROWS_WITH(value.get(), "later");
  CHECK(held.use_count() == 1);
}
