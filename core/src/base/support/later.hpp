#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "support/workers.hpp"

namespace stemslam {

/// A value that is made by a thread with nothing else to do, or by the first that asks for it. Copies share it.
template <class Value>
class Later {
 public:
  Later() = default;
  explicit Later(Value ready) : state_(std::make_shared<State>()) { state_->value = std::move(ready); }
  /// What `make` refers to must outlive the pool. What it holds is freed once it has run.
  Later(Workers& workers, std::function<Value()> make) : state_(std::make_shared<State>()) {
    state_->make = std::move(make);
    workers.defer([state = state_] {
      if (const std::unique_lock lock(state->mutex, std::try_to_lock); lock) state->settle();
    });
  }

  /// Rethrows the exception of `make`.
  [[nodiscard]] const Value& get() const {
    const std::scoped_lock lock(state_->mutex);
    state_->settle();
    if (state_->failure) std::rethrow_exception(state_->failure);
    return *state_->value;
  }

  /// The same, but does other deferred work while another thread makes the value. Not for use inside a task.
  [[nodiscard]] const Value& get(Workers& workers) const {
    const auto is_free = [&] { return std::unique_lock(state_->mutex, std::try_to_lock).owns_lock(); };
    while (!is_free() && workers.run_deferred()) {
    }
    return get();
  }

 private:
  struct State {
    std::mutex mutex;
    std::function<Value()> make;
    std::optional<Value> value;
    std::exception_ptr failure;

    void settle() {
      if (!make) return;
      try {
        value.emplace(std::exchange(make, nullptr)());
      } catch (...) {
        failure = std::current_exception();
      }
    }
  };

  std::shared_ptr<State> state_;
};

}  // namespace stemslam
