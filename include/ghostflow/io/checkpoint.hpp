#pragma once

#include <filesystem>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/checkpoint_file.hpp>
#include <ghostflow/io/input_file.hpp>
#include <ghostflow/io/output_file.hpp>
#include <string>
#include <utility>

namespace ghostflow {

/// Writes all that the solver needs to go on. Whatever happens meanwhile, the file is the old one or the
/// whole new one. The tables and frames written so far reach the disk before it does.
template <int D>
void save_checkpoint(const std::filesystem::path& path, const Solver<D>& solver) {
  detail::ranks_of(solver).together([&] {
    detail::SavedRun saved = detail::saved_run_of(solver);
    detail::ranks_of(solver).together([] { detail::UnsyncedFiles::instance().sync(); });
    if (solver.rank() == 0) {
      detail::replace_file(path, detail::checkpoint_bytes(std::move(saved)),
                           detail::Durability::past_power_loss);
    }
  });
}

/// Takes a solver to a checkpoint's time, with its time step. It must have the same mesh, bodies and
/// policies. Observers that are made for it go on with their files from that time. If this throws, the solver
/// is unchanged.
template <int D>
void load_checkpoint(const std::filesystem::path& path, Solver<D>& solver) {
  detail::SavedRun saved;
  detail::ranks_of(solver).together([&] {
    const std::string bytes = detail::read_input(path);
    saved = detail::naming_file(path.string(), [&] { return detail::parse_checkpoint(bytes); });
  });
  detail::naming_file(path.string(), [&] { detail::resume(solver, saved); });
}

}  // namespace ghostflow
