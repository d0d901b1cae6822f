#pragma once

#include <algorithm>
#include <cstdint>
#include <exception>
#include <ghostflow/core/adjacency.hpp>
#include <ghostflow/core/error.hpp>
#include <new>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Marks an error that every rank throws at once.
struct OnEveryRank {};

template <class Kind>
class SharedError : public Kind, public OnEveryRank {
 public:
  using Kind::Kind;
};

/// What one rank tells the others of its error.
struct Failure {
  ErrorKind kind = ErrorKind::other;
  std::string message{};
};

/// Every rank throws the same type, so that all take the same way from here.
[[noreturn]] inline void throw_shared(const Failure& failure) {
  throw_as<SharedError>(failure.kind, failure.message);
}

enum class Reduction : std::uint8_t { sum, max };

/// All that the solver asks of the processes that share a run. Every rank makes the same calls in the same
/// order, but for one that has failed: it calls announce(), and whichever call the others are in then throws.
class Network {
 public:
  virtual ~Network() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  virtual void reduce(std::span<double> values, Reduction reduction) = 0;
  /// Every rank's bytes, in the order of the ranks. They are items of one size.
  virtual std::string gather(std::string_view bytes, int item_size) = 0;
  /// Sends a parcel to each neighbour, and puts that neighbour's in its place.
  virtual void exchange(std::span<const int> neighbours, std::vector<std::vector<double>>& parcels) = 0;
  /// A rank for each vertex of a graph, with few edges between ranks. Each gets an equal share of the
  /// vertices, and about one of the busy ones. Only the first rank's graph and flags are read.
  virtual std::vector<int> partition(const Adjacency<>& graph, const std::vector<char>& is_busy) = 0;
  /// Does nothing but wait for the others, and so learn of their failures.
  virtual void meet() = 0;
  /// Makes the others throw a SharedError. Gives the failure of the first rank that has one.
  virtual Failure announce(const Failure& failure) = 0;
};

/// The ranks of a run. Without a Network there is one, and each operation returns at once.
class Ranks {
 public:
  Ranks() = default;
  explicit Ranks(Network& network) : network_(&network) {}

  /// It is so under a Network, even one of a single rank.
  [[nodiscard]] bool is_distributed() const { return network_ != nullptr; }
  [[nodiscard]] Network& network() const { return *network_; }
  [[nodiscard]] int rank() const { return is_distributed() ? network_->rank() : 0; }
  [[nodiscard]] int size() const { return is_distributed() ? network_->size() : 1; }
  [[nodiscard]] bool is_first() const { return rank() == 0; }

  [[nodiscard]] double sum(double value) const { return reduced(value, Reduction::sum); }
  [[nodiscard]] double max(double value) const { return reduced(value, Reduction::max); }
  [[nodiscard]] bool any(bool holds) const { return max(holds ? 1 : 0) > 0; }
  [[nodiscard]] bool all(bool holds) const { return !any(!holds); }

  /// True on one rank: the first of those with the largest value.
  [[nodiscard]] bool has_largest(double value) const {
    return max(value == max(value) ? -rank() : -size()) == -rank();
  }

  /// Replaces each entry of a contiguous array by its sum over the ranks.
  template <class Numbers>
  void add_up(Numbers&& numbers) const {
    if (is_distributed() && numbers.size() > 0) {
      network_->reduce({numbers.data(), static_cast<std::size_t>(numbers.size())}, Reduction::sum);
    }
  }

  /// All ranks' items, in the order of the ranks. An item must hold no pointer.
  template <class Item>
  [[nodiscard]] std::vector<Item> gather(std::vector<Item> items) const {
    if (is_distributed()) {
      const std::string bytes = network_->gather(
          {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)}, sizeof(Item));
      items.resize(bytes.size() / sizeof(Item));
      std::ranges::copy(bytes, reinterpret_cast<char*>(items.data()));
    }
    return items;
  }

  /// The text of the first rank that has one.
  [[nodiscard]] std::string first_text(const std::string& text) const {
    return is_distributed() ? network_->gather(has_largest(text.empty() ? 0 : 1) ? text : "", 1) : text;
  }

  /// Does a job on every rank. If it throws on any, it throws on all, with that rank's message and type of
  /// Error.
  template <class Job>
  void together(const Job& job) const {
    try {
      reporting_memory(job);
    } catch (const OnEveryRank&) {
      throw;
    } catch (const std::exception& error) {
      if (size() > 1) {
        throw_shared(network_->announce({kind_of(error), error.what()}));
      }
      throw;
    } catch (...) {
      if (size() > 1) {
        throw_shared(network_->announce(
            {.message = fmt::format("Rank {} threw an exception that is no std::exception.", rank())}));
      }
      throw;
    }
    if (is_distributed()) {
      network_->meet();
    }
  }

  /// The same for a job that only the first rank does, such as writing a file.
  template <class Job>
  void on_first(const Job& job) const {
    together([&] {
      if (is_first()) {
        job();
      }
    });
  }

 private:
  [[nodiscard]] double reduced(double value, Reduction reduction) const {
    if (is_distributed()) {
      network_->reduce({&value, 1}, reduction);
    }
    return value;
  }

  Network* network_ = nullptr;
};

}  // namespace ghostflow::detail
