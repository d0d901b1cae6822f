#include "simulation.hpp"

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <ghostflow/ghostflow.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "case_file.hpp"
#include "case_folder.hpp"
#include "driver/options.hpp"
#include "driver/results.hpp"
#include "driver/scheme.hpp"
#include "memory_need.hpp"
#include "remedies.hpp"
#include "toml_file.hpp"

namespace driver {
namespace {

namespace fs = std::filesystem;

struct Request {
  gf::AnyBackend backend;
  std::string file{};
  std::string folder{};
  bool check = false;
  bool resume = false;
  bool overwrite = false;
};

#ifdef SIGUSR1
constexpr std::array stop_signals{SIGINT, SIGTERM,
                                  SIGUSR1};  // mpirun passes the last on, and kills after the others
#else
constexpr std::array stop_signals{SIGINT, SIGTERM};
#endif

volatile std::sig_atomic_t stop_signal = 0;

void note_signal(int signal) { stop_signal = signal; }

template <int D>
void check(const Case<D>& job, const Request& request, const gf::Solver<D>& solver) {
  // A start from rest needs no solve, and shows the mesh as the bodies cut it.
  gf::Problem<D> at_rest = job.problem;
  at_rest.start = gf::Rest{};
  const gf::Solver<D> look(
      job.mesh, at_rest,
      {.time_step = solver.is_steady() ? 1e-9 : solver.time_step(), .on_warning = [](const std::string&) {}},
      request.backend);
  const fs::path series = fs::path(job.options.output.folder) / "check";
  gf::VtkSeries(series).start(look, 0);
  fmt::print("The case is valid: {}D, {} cells, {} unknowns, {} steps.\n", D, job.mesh.cells().size(),
             solver.unknowns(), gf::detail::steps_until(solver, job.options.end_time));
  fmt::print("In serial it needs roughly {:.2g} GB of memory.\n",
             estimated_bytes(solver, job.options.scheme) / 1e9);
  for (const gf::Body<D>& body : job.problem.bodies) {
    double area = 0;
    look.for_each_wall_point(body.name,
                             [&](const gf::Sample<D>&, double weight, const gf::Vec<D>&) { area += weight; });
    fmt::print("\"{}\" has its centre at {}, and a wet {} of {:.6g}.\n", body.name,
               gf::detail::text(look.kinematics(body.name).position), D == 2 ? "length" : "area",
               look.sum(area));
  }
  fmt::print("The mesh is in {0}.pvd{1}\n", series.string(),
             job.problem.bodies.empty() ? "" : ", and the walls in check_wall.pvd beside it");
}

/// After a step that fails the solver is still at its last good one, which is worth keeping.
template <int D>
void step_or_save(gf::Solver<D>& solver, const fs::path& checkpoint) {
  try {
    solver.step();
  } catch (const gf::Error& error) {
    if (solver.is_steady() || solver.statistics().steps == 0) {
      throw;
    }
    if (solver.rank() == 0) {
      static_cast<void>(std::fprintf(stderr, "\n%s\n", in_case_keys(error.what()).c_str()));
    }
    gf::save_checkpoint(checkpoint, solver);
    gf::detail::fail("Saved t = {:g} in {}. Mend the case, as by a shorter step, and go on with --resume.",
                     solver.time(), checkpoint.string());
  }
}

/// Says whether a step is left to take.
template <int D>
bool resume(const fs::path& checkpoint, const Options& options, gf::Solver<D>& solver) {
  if (!fs::exists(checkpoint)) {
    gf::detail::fail(
        "There is no {} to resume from. Leave out --resume, or name the run's folder with --out.",
        checkpoint.string());
  }
  gf::load_checkpoint(checkpoint, solver);
  if (solver.time_step() != options.time_step) {
    solver.set_time_step(options.time_step);
  }
  const bool goes_on = gf::detail::steps_left(solver, options.end_time) > 0;
  fmt::print("The checkpoint is at t = {:g}{}.\n", solver.time(),
             goes_on ? "" : ", so no step is left. Raise the end time to go on");
  return goes_on;
}

template <int D>
void solve(const Case<D>& job, const Request& request, const CaseFolder& files, gf::Solver<D>& solver) {
  const fs::path folder = job.options.output.folder;
  const fs::path checkpoint = folder / "checkpoint.bin";
  const double end_time = job.options.end_time;
  Results results(job.options);
  std::optional<gf::ProbeLog<D>> probes;
  if (!job.probes.empty()) {
    probes.emplace(folder / "probes.csv", job.probes);
  }
  gf::detail::ranks_of(solver).together([] {});  // all have tried their files
  if (request.overwrite) {
    gf::detail::ranks_of(solver).on_first([&] { files.remove_old_results(); });
  }
  for (const int signal : stop_signals) {
    static_cast<void>(std::signal(signal, solver.is_steady() ? SIG_DFL : note_signal));
  }
  gf::Progress progress;
  results.start(solver, end_time);
  progress.start(solver, end_time);
  for (bool is_last = false; !is_last;) {
    step_or_save(solver, checkpoint);
    results(solver);
    if (probes) {
      (*probes)(solver);
    }
    progress(solver);
    is_last = gf::detail::steps_left(solver, end_time) <= 0;
    const auto caught = static_cast<int>(gf::detail::ranks_of(solver).max(stop_signal));
    const bool stops = caught != 0;
    if (!is_last &&
        (stops || (job.checkpoint_every > 0 && solver.statistics().steps % job.checkpoint_every == 0))) {
      gf::save_checkpoint(checkpoint, solver);
    }
    if (!is_last && stops) {
      stop_signal = caught;
      gf::detail::fail("Stopped at t = {:g}, and saved {}. Go on with --resume.", solver.time(),
                       checkpoint.string());
    }
  }
  for (const std::string& name : job.surfaces) {
    gf::write_surface(CaseFolder::surface_file(folder, name), solver, name);
  }
  results.finish(
      solver, {{"time", solver.time()}},
      {{"case", request.file}, {"h", nullptr}, {"steady", solver.is_steady()}, {"surfaces", job.surfaces}});
  if (!solver.is_steady()) {  // last, so that a run with no step left has all its results
    gf::save_checkpoint(checkpoint, solver);
  }
}

/// A control group's limit ends a process with no message, so this is the only word that the user gets.
template <int D>
void warn_of_memory(const Case<D>& job, const gf::Solver<D>& solver) {
  const double needed = estimated_bytes(solver, job.options.scheme) / solver.ranks();
  if (const double limit = gf::detail::usable_memory(); needed > limit) {
    job.options.on_warning(
        fmt::format("The run needs roughly {:.2g} GB of memory, and this process may use {:.2g} GB, so the "
                    "system may end it. "
                    "Take a coarser mesh, or more memory.",
                    needed / 1e9, limit / 1e9));
  }
}

template <int D>
void run_case(const Entry& root, const Request& request) {
  const gf::detail::Ranks& ranks = gf::detail::ranks_of(request.backend);
  Case<D> job = read_case<D>(root, request.file, ranks.size());
  std::string& folder = job.options.output.folder;
  folder = request.folder.empty() ? folder : request.folder;
  CaseFolder files(job);
  const auto claim_folder = [&] { files.claim(request.resume || request.overwrite); };
  ranks.on_first([&] {
    if (!request.check && files.exists()) {  // a case that is refused makes no folder
      claim_folder();
    }
  });
  job.options.on_warning = [is_first = ranks.is_first()](const std::string& message) {
    if (is_first) {
      static_cast<void>(std::fprintf(stderr, "ghostflow warning: %s\n", in_case_keys(message).c_str()));
    }
  };
  auto solver = gf::detail::naming_file(
      request.file, [&] { return make_solver(job.mesh, job.problem, job.options, request.backend); });
  warn_of_memory(job, solver);
  if (request.check) {
    check(job, request, solver);
  } else if (!request.resume || resume(fs::path(folder) / "checkpoint.bin", job.options, solver)) {
    ranks.on_first([&] {
      claim_folder();
      if (const char* note =
              std::getenv("GHOSTFLOW_FOLDER_NOTE")) {  // for examples/run, which draws the pictures
        gf::detail::OutputFile(note).write(folder);
      }
    });
    solve(job, request, files, solver);
  }
}

/// Those have one dash and a name with an underscore, and perhaps a value.
std::vector<char*> without_petsc_options(const std::vector<char*>& words) {
  std::vector<char*> own;
  bool is_petscs = false;
  for (char* word : words) {
    const std::string_view text = word;
    if (text.size() > 1 && text[0] == '-' &&
        std::string_view("0123456789.").find(text[1]) == std::string_view::npos) {
      is_petscs = text[1] != '-' && text.find('_') != std::string_view::npos;
    }
    if (!is_petscs) {
      own.push_back(word);
    }
  }
  return own;
}

void run_command(int argc, char** argv, const gf::AnyBackend& backend) {
  Request request{backend};
  CLI::App app("Runs a case file. Ctrl-C ends the step, saves a checkpoint and stops.");
  app.add_option("case", request.file, "The case file, in TOML")->required()->check(not_empty());
  app.add_option("--out", request.folder, "The folder for the results, in place of the case's")
      ->check(not_empty());
  auto* checks = app.add_flag("--check", request.check,
                              "Solve nothing: check the case, give its size, and write its mesh and shapes");
  auto* resumes =
      app.add_flag("--resume", request.resume, "Go on from the folder's checkpoint")->excludes(checks);
  app.add_flag("--overwrite", request.overwrite, "Replace an earlier run's results")->excludes(resumes);
  std::vector<char*> words(argv, argv + argc);
  if (gf::detail::ranks_of(backend).is_distributed()) {
    app.footer("Options for PETSc, such as -ksp_view, may follow the case.");
    words = without_petsc_options(words);
  }
  if (parse(app, static_cast<int>(words.size()), words.data())) {
    const fs::path file = request.file;
    const toml::table table = parse_toml(file);
    const Entry root(table, file);
    root.allow({"mesh", "fluid", "boundary", "body", "method", "time", "output"});
    read_dimension(root["mesh"]) == 2 ? run_case<2>(root, request) : run_case<3>(root, request);
  }
}

}  // namespace

int simulate(int argc, char** argv, const gf::AnyBackend& backend) {
  const gf::detail::Ranks& ranks = gf::detail::ranks_of(backend);
  // All ranks have the same report and the same error, and the first prints them.
  if (!ranks.is_first() && std::freopen("/dev/null", "w", stdout) == nullptr) {
    return EXIT_FAILURE;
  }
  const auto run = [&] {
    try {
      ranks.together([&] { run_command(argc, argv, backend); });
    } catch (const gf::Error& error) {
      throw gf::Error(in_case_keys(error.what()));
    }
  };
  const int status = report_failure(run, ranks.is_first() ? stderr : stdout);
  return status != EXIT_SUCCESS && stop_signal != 0 ? 128 + stop_signal : status;
}

}  // namespace driver
