#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/run.hpp>
#include <ghostflow/flow/solver.hpp>
#include <ghostflow/io/input_file.hpp>
#include <ghostflow/io/output_file.hpp>
#include <ghostflow/io/text_reader.hpp>
#include <ghostflow/io/vtk_xml.hpp>
#include <ghostflow/post/snapshot.hpp>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace ghostflow {

/// The options of a VtkSeries.
struct VtkSeriesOptions {
  int every = 1;    ///< The steps from one frame to the next. A run's start and its last step are frames too.
  double from = 0;  ///< No frame is written before this time.
};

namespace detail {

inline bool is_our_vtk(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file, ignored) && begins_as_our_vtk(head_of(file, 512));
}

/// By its name and its content.
inline bool is_frame(const std::filesystem::path& file, const std::string& prefix) {
  const std::string stem = file.stem().string();
  return (file.extension() == ".vtu" || file.extension() == ".pvtu") && stem.starts_with(prefix + '_') &&
         std::min(stem.size(), stem.find('.')) >= prefix.size() + 7 &&
         stem.find_last_not_of("0123456789.") == prefix.size() && is_our_vtk(file);
}

/// A .pvd file and its frames, which are `folder`/`prefix`_STEP.vtu beside it. On several ranks a frame is a
/// .pvtu, with the pieces `prefix`_STEP.RANK.vtu.
class VtkCollection {
 public:
  VtkCollection(std::filesystem::path index, std::string folder, std::string prefix)
      : index_(std::move(index)), folder_(std::move(folder)), prefix_(std::move(prefix)) {
    require_replaceable(index_);
    require_replaceable(index_.parent_path() / folder_ / (stem_of(0) + ".vtu"));
  }

  /// Takes over an earlier run's frames up to a step, and removes its later ones. Gives a warning if some are
  /// lost.
  [[nodiscard]] std::string resume(int step, bool expects_frames) {
    last_kept_step_ = step;
    std::vector<std::int64_t> lost;
    if (!head_of(index_, 1).empty()) {
      for (TextReader old(index_.string(), read_bytes(index_)); old.next_line();) {
        const std::string_view line = old.rest();
        if (!line.starts_with("<DataSet") || !line.ends_with("/>") || step_of(line) > step) {
          continue;
        }
        if (has_frame(static_cast<int>(step_of(line)))) {
          entries_ += std::string(line) + '\n';
        } else {
          lost.push_back(step_of(line));
        }
      }
    }
    remove_old_frames();
    if (!lost.empty()) {
      return fmt::format(
          "\"{}\" has a gap: {} of its frames are gone, the first at step {}. It goes on without them.",
          index_.string(), lost.size(), lost[0]);
    }
    return entries_.empty() && expects_frames
               ? fmt::format("\"{}\" lists no frames up to the checkpoint, and begins after it.",
                             index_.string())
               : "";
  }

  /// The frame is whole before the index names it.
  void add(int step, double time, std::string_view vtu, int dimension, const Ranks& ranks) {
    ranks.on_first([&] {
      if (entries_.empty()) {
        remove_old_frames();
      }
    });
    const std::filesystem::path folder = index_.parent_path() / folder_;
    const std::string frame = stem_of(step) + (ranks.size() > 1 ? ".pvtu" : ".vtu");
    std::vector<std::string> pieces;
    for (int rank = 0; ranks.size() > 1 && rank < ranks.size(); ++rank) {
      pieces.push_back(fmt::format("{}.{}.vtu", stem_of(step), rank));
    }
    ranks.together([&] { replace_file(folder / (pieces.empty() ? frame : pieces[ranks.rank()]), vtu); });
    ranks.on_first([&] {
      if (!pieces.empty()) {
        replace_file(folder / frame, pvtu_text(dimension, pieces));
      }
      entries_ +=
          fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", time, xml_attribute(folder_ + '/' + frame));
      write_index();
    });
  }

 private:
  [[nodiscard]] std::string stem_of(int step) const { return fmt::format("{}_{:06}", prefix_, step); }

  /// From a text whose last underscore is that of a frame's name.
  static std::int64_t step_of(std::string_view text) {
    text.remove_prefix(text.rfind('_') + 1);
    return parse_number<std::int64_t>(text.substr(0, text.find('.'))).value_or(INT64_MAX);
  }

  [[nodiscard]] bool has_frame(int step) const {
    const auto is_there = [&](const char* ending) {
      return !head_of(index_.parent_path() / folder_ / (stem_of(step) + ending), 1).empty();
    };
    return is_there(".vtu") || is_there(".pvtu");
  }

  void write_index() const {
    replace_file(index_, vtk_file_start("Collection") + entries_ + "</Collection>\n</VTKFile>\n",
                 Durability::past_power_loss);  // it lists frames that a checkpoint counts on
  }

  /// ParaView groups files by their names, and would mix an earlier run's frames with these.
  void remove_old_frames() const {
    write_index();
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(index_.parent_path() / folder_, ignored)) {
      if (step_of(entry.path().filename().string()) > last_kept_step_ && is_frame(entry.path(), prefix_)) {
        std::filesystem::remove(entry.path(), ignored);
      }
    }
  }

  std::filesystem::path index_;
  std::string folder_;
  std::string prefix_;
  std::string entries_;
  std::int64_t last_kept_step_ = -1;  ///< of an earlier run's frames
};

inline VtkCollection vtk_collection(std::filesystem::path name, std::string_view suffix, std::string prefix) {
  if (name.extension() == ".pvd") {
    name.replace_extension();
  }
  std::string folder = name.filename().string();
  if (folder.empty() || folder == "." || folder == "..") {
    fail(R"(The VTK series "{}" has no name of its own. Give one, such as "out/flow".)", name.string());
  }
  name += fmt::format("{}.pvd", suffix);
  return {std::move(name), std::move(folder), std::move(prefix)};
}

inline VtkSeriesOptions checked(const VtkSeriesOptions& options) {
  if (options.every < 1) {
    fail("A VTK series has every = {}: give 1 or more steps, or leave the series out.", options.every);
  }
  require_finite("The time from which a VTK series runs", options.from);
  return options;
}

}  // namespace detail

/// An observer that writes velocity, pressure, vorticity and divergence for ParaView: NAME.pvd for the fluid,
/// cut at the walls, NAME_wall.pvd for the walls, and their frames in the folder NAME. The files are valid at
/// every moment.
class VtkSeries {
 public:
  /// Makes the folders, and refuses a place that cannot be written. An old series stays until the first
  /// frame.
  explicit VtkSeries(const std::filesystem::path& name, const VtkSeriesOptions& options = {})
      : options_(detail::checked(options)),
        fluid_(detail::vtk_collection(name, "", "fluid")),
        wall_(detail::vtk_collection(name, "_wall", "wall")) {}

  /// Writes the state at the start of a run, unless that is a checkpoint.
  template <int D>
  void start(const Solver<D>& solver, double end_time) {
    end_time_ = end_time;
    if (detail::resume_point_of(solver)) {
      resume(solver);
    } else if (!solver.is_steady()) {
      write(solver);
    }
  }

  /// Writes the solver's present state, if a frame is due.
  template <int D>
  void operator()(const Solver<D>& solver) {
    resume(solver);
    if (solver.is_steady() || solver.statistics().steps % options_.every == 0 ||
        detail::steps_left(solver, end_time_) == 0) {
      write(solver);
    }
  }

 private:
  template <int D>
  void resume(const Solver<D>& solver) {
    if (const auto resumed = detail::resume_point_of(solver); resumed && written_step_ < 0) {
      detail::ranks_of(solver).on_first([&] {
        const double last_due = resumed->time - (resumed->step % options_.every) * solver.time_step();
        const bool expects_frames = resumed->step > 0 && last_due >= options_.from;
        for (const std::string& gap :
             {fluid_.resume(resumed->step, expects_frames),
              solver.problem().bodies.empty() ? "" : wall_.resume(resumed->step, false)}) {
          if (!gap.empty()) {
            detail::warn(*detail::solution_of(solver).model, gap);
          }
        }
      });
      written_step_ = 0;
    }
  }

  template <int D>
  void write(const Solver<D>& solver) {
    using detail::VtkCell;
    const int step = solver.statistics().steps;
    const bool is_early = !solver.is_steady() && solver.time() < options_.from - 1e-6 * solver.time_step();
    if (is_early || step == written_step_) {
      return;
    }
    fluid_.add(step, solver.time(),
               detail::vtu_text(detail::fluid_snapshot(solver),
                                D == 2 ? VtkCell::quadratic_triangle : VtkCell::quadratic_tetrahedron),
               D, detail::ranks_of(solver));
    if (!solver.problem().bodies.empty()) {
      wall_.add(step, solver.time(),
                detail::vtu_text(detail::wall_snapshot(solver), D == 2 ? VtkCell::line : VtkCell::triangle),
                D, detail::ranks_of(solver));
    }
    written_step_ = step;
  }

  VtkSeriesOptions options_;
  detail::VtkCollection fluid_;
  detail::VtkCollection wall_;
  double end_time_ = -HUGE_VAL;
  int written_step_ = -1;
};

}  // namespace ghostflow
