#pragma once

#include <metis.h>
#include <petscsys.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdint>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/petsc/session.hpp>
#include <map>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The ranks of PETSC_COMM_WORLD. Each operation begins with a roll call. A rank that has failed, or is
/// ending, answers that instead, so that nobody waits for it in vain.
class MpiNetwork final : public Network {
 public:
  static MpiNetwork& instance() {
    static MpiNetwork network;
    static const PetscSession session;  // it ends first, and calls leave()
    static const bool is_connected = network.connect();
    static_cast<void>(is_connected);
    return network;
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int ranks_on_this_machine() const { return ranks_here_; }

  void reduce(std::span<double> values, Reduction reduction) override {
    begin(reduction == Reduction::sum ? Call::sum : Call::max, count(values));
    petsc_call(MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values), MPI_DOUBLE,
                             reduction == Reduction::sum ? MPI_SUM : MPI_MAX, comm_));
  }

  std::string gather(std::string_view bytes, int item_size) override {
    begin(Call::gather, item_size);
    const auto own = static_cast<std::int64_t>(bytes.size());
    std::vector<std::int64_t> lengths(size_);
    petsc_call(MPI_Allgather(&own, 1, MPI_INT64_T, lengths.data(), 1, MPI_INT64_T, comm_));
    const std::int64_t total = std::accumulate(lengths.begin(), lengths.end(), std::int64_t{0});
    if (total > INT_MAX) {
      throw SharedError<InputError>(
          fmt::format("The ranks have {} bytes to gather, and the limit is 2^31. Ask for less.", total));
    }
    const std::vector<int> counts(lengths.begin(), lengths.end());
    std::vector<int> starts(size_);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::string all(total, '\0');
    petsc_call(MPI_Allgatherv(bytes.data(), counts[rank_], MPI_CHAR, all.data(), counts.data(), starts.data(),
                              MPI_CHAR, comm_));
    return all;
  }

  void exchange(std::span<const int> neighbours, std::vector<std::vector<double>>& parcels) override {
    begin(Call::exchange);
    std::vector<MPI_Request> requests(neighbours.size());
    for (int i = 0; i < count(neighbours); ++i) {
      petsc_call(
          MPI_Isend(parcels[i].data(), count(parcels[i]), MPI_DOUBLE, neighbours[i], 0, comm_, &requests[i]));
    }
    std::vector<std::vector<double>> received(neighbours.size());
    for (int i = 0; i < count(neighbours); ++i) {
      MPI_Status status;
      int length = 0;
      petsc_call(MPI_Probe(neighbours[i], 0, comm_, &status));
      petsc_call(MPI_Get_count(&status, MPI_DOUBLE, &length));
      received[i].resize(length);
      petsc_call(MPI_Recv(received[i].data(), length, MPI_DOUBLE, neighbours[i], 0, comm_, &status));
    }
    petsc_call(MPI_Waitall(count(requests), requests.data(), MPI_STATUSES_IGNORE));
    parcels = std::move(received);
  }

  std::vector<int> partition(const Adjacency<>& graph, const std::vector<char>& is_busy) override {
    const int vertices = count(is_busy);
    std::vector<int> owners =
        rank_ == 0 && size_ > 1 && vertices > size_ ? by_metis(graph, is_busy) : std::vector<int>(vertices);
    begin(Call::partition, vertices);
    petsc_call(MPI_Bcast(owners.data(), vertices, MPI_INT, 0, comm_));
    return owners;
  }

  void meet() override { begin(Call::meeting); }
  Failure announce(const Failure& failure) override { return roll_call(failing, failure).failure; }

  /// Comes before each collective call of PETSc's.
  void enter_petsc() { begin(Call::petsc); }

  /// A number for a new object of PETSc's, which is the same on every rank.
  int next_serial() { return ++serial_; }

  /// Destroying an object is collective too, and a rank may let go of one alone as an exception passes. So
  /// it waits for destroy_retired().
  void retire(int serial, std::function<void()> destroy) { retired_.emplace(serial, std::move(destroy)); }

  /// It does nothing unless all ranks have let go of the same.
  void destroy_retired() {
    std::int64_t mark = 0;
    for (const auto& [serial, destroy] : retired_) {
      mark = (31 * mark + serial) % INT_MAX;
    }
    std::array<std::int64_t, 2> least{mark, -mark};
    petsc_call(MPI_Allreduce(MPI_IN_PLACE, least.data(), 2, MPI_INT64_T, MPI_MIN, comm_));
    if (least[0] != -least[1]) {
      return;
    }

    for (const auto& [serial, destroy] : std::exchange(retired_, {})) {
      destroy();
    }
  }

 private:
  enum class Call : std::uint8_t { meeting, sum, max, gather, exchange, partition, petsc };
  static constexpr std::int64_t leaving = -1;
  static constexpr std::int64_t failing = -2;

  struct Roll {
    bool is_unanimous;
    Failure failure;
  };

  bool connect() {
    MPI_Comm machine = MPI_COMM_NULL;
    petsc_call(MPI_Comm_dup(PETSC_COMM_WORLD, &comm_));
    petsc_call(MPI_Comm_rank(comm_, &rank_));
    petsc_call(MPI_Comm_size(comm_, &size_));
    petsc_call(MPI_Comm_split_type(comm_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
    petsc_call(MPI_Comm_size(machine, &ranks_here_));
    petsc_call(MPI_Comm_free(&machine));
    petsc_call(PetscRegisterFinalize([]() -> PetscErrorCode {
      instance().leave();
      return 0;
    }));
    return true;
  }

  void leave() {
    while (!roll_call(leaving).is_unanimous) {
    }
    destroy_retired();
    MPI_Comm_free(&comm_);
  }

  void begin(Call call, std::int64_t length = 0) {
    if (const Roll roll = roll_call(8 * length + static_cast<int>(call)); !roll.is_unanimous) {
      throw_shared(roll.failure);
    }
  }

  Roll roll_call(std::int64_t intent, Failure failure = {}) {
    if (comm_ == MPI_COMM_NULL) {
      throw SharedError<InputError>(
          "PETSc has been finalised. Finish with the solver before PetscFinalize().");
    }
    std::array<std::int64_t, 3> least{intent, -intent, intent == failing ? rank_ : size_};
    petsc_call(MPI_Allreduce(MPI_IN_PLACE, least.data(), 3, MPI_INT64_T, MPI_MIN, comm_));
    if (const auto failed = static_cast<int>(least[2]); failed < size_) {
      std::array<int, 2> head{static_cast<int>(failure.kind), count(failure.message)};
      petsc_call(MPI_Bcast(head.data(), 2, MPI_INT, failed, comm_));
      failure.message.resize(head[1]);
      petsc_call(MPI_Bcast(failure.message.data(), head[1], MPI_CHAR, failed, comm_));
      return {false, {static_cast<ErrorKind>(head[0]), failure.message}};
    }
    if (least[0] == -least[1]) {
      return {true, {}};
    }
    return {
        false,
        {.message = least[0] == leaving
                        ? "Another rank has ended, so this one cannot go on. Look for its message."
                        : "The ranks are in different calls of the solver. Let every rank make each call."}};
  }

  [[nodiscard]] std::vector<int> by_metis(const Adjacency<>& graph, const std::vector<char>& is_busy) const {
    constexpr int fewest_busy = 100;  // for each rank: fewer do not repay the longer cuts
    idx_t vertices = count(is_busy);
    idx_t constraints = std::ranges::count(is_busy, 1) / size_ < fewest_busy ? 1 : 2;
    std::vector<idx_t> weights;
    std::vector<idx_t> starts{0};
    std::vector<idx_t> edges;
    for (int vertex = 0; vertex < vertices; ++vertex) {
      edges.insert(edges.end(), graph[vertex].begin(), graph[vertex].end());
      starts.push_back(count(edges));
      weights.push_back(1);
      weights.insert(weights.end(), constraints - 1, is_busy[vertex]);
    }
    std::array<real_t, 2> imbalance{1.01F, 1.1F};
    idx_t parts = size_;
    idx_t cut = 0;
    std::vector<idx_t> owners(vertices);
    if (METIS_PartGraphRecursive(&vertices, &constraints, starts.data(), edges.data(), weights.data(),
                                 nullptr, nullptr, &parts, nullptr, imbalance.data(), nullptr, &cut,
                                 owners.data()) != METIS_OK) {
      fail<MemoryError>("METIS could not part {} cells among {} ranks. Give the first rank more memory.",
                        vertices, size_);
    }
    return {owners.begin(), owners.end()};
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  int ranks_here_ = 1;
  int serial_ = 0;
  std::map<int, std::function<void()>> retired_;
};

}  // namespace ghostflow::detail
