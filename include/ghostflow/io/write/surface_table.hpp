#pragma once

#include <filesystem>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/file/output_file.hpp>
#include <ghostflow/io/write/csv.hpp>
#include <ghostflow/post/surface.hpp>
#include <string>
#include <string_view>

namespace ghostflow {

/// Writes surface() of a body or a boundary as a CSV file, with a row for each point.
template <int D>
void write_surface(const std::filesystem::path& path, const Solver<D>& solver, std::string_view name) {
  using detail::csv_numbers;
  std::string rows = D == 2 ? "x,y,nx,ny,area,pressure,shear_x,shear_y\n"
                            : "x,y,z,nx,ny,nz,area,pressure,shear_x,shear_y,shear_z\n";
  for (const SurfacePoint<D>& point : surface(solver, name)) {
    rows += fmt::format("{},{},{},{},{}\n", csv_numbers(point.position), csv_numbers(point.normal),
                        point.area, csv_numbers(point.pressure), csv_numbers(point.shear));
  }
  detail::ranks_of(solver).on_first([&] { detail::replace_file(path, rows); });
}

}  // namespace ghostflow
