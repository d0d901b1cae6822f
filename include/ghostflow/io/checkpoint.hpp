#pragma once

#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/solver.hpp>
#include <string>
#include <utility>

namespace ghostflow {
namespace detail {

/// Waits until the tables and frames that this process has written are on the disk.
void sync_results();
void write_checkpoint(const std::filesystem::path& path, SavedRun saved);
SavedRun read_checkpoint(const std::filesystem::path& path);

}  // namespace detail

/// Writes all that the solver needs to go on. Whatever happens meanwhile, the file is the old one or the
/// whole new one. The tables and frames written so far reach the disk before it does.
template <int D>
void save_checkpoint(const std::filesystem::path& path, const Solver<D>& solver) {
  detail::ranks_of(solver).together([&] {
    detail::SavedRun saved = detail::internals_of(solver).saved_run();
    detail::ranks_of(solver).together([] { detail::sync_results(); });
    if (solver.rank() == 0) {
      detail::write_checkpoint(path, std::move(saved));
    }
  });
}

/// Takes a solver to a checkpoint's time, with its time step. It must have the same mesh, bodies and
/// policies. Observers that are made for it go on with their files from that time. If this throws, the solver
/// is unchanged.
template <int D>
void load_checkpoint(const std::filesystem::path& path, Solver<D>& solver) {
  detail::SavedRun saved;
  detail::ranks_of(solver).together([&] { saved = detail::read_checkpoint(path); });
  detail::naming_file(path.string(), [&] { detail::Access::internals(solver).resume(saved); });
}

}  // namespace ghostflow
