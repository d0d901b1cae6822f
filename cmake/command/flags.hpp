#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ghostflow/ghostflow.hpp>
#include <new>
#include <string>

// What every program with a command line shares.

namespace command {

/// CLI11's own ranges let NaN and infinity pass.
inline CLI::Validator number_check(bool zero_is_allowed) {
  const auto check = [=](const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool is_number = !text.empty() && *end == '\0' && std::isfinite(value);
    return is_number && (value > 0 || (zero_is_allowed && value == 0))
               ? std::string()
               : fmt::format("\"{}\" is not a finite number {}.", text,
                             zero_is_allowed ? "of zero or more" : "above zero");
  };
  return {check, ""};
}

inline CLI::Validator positive() { return number_check(false); }
inline CLI::Validator not_negative() { return number_check(true); }

inline CLI::Validator not_empty() {
  return {
      [](const std::string& text) { return std::string(text.empty() ? "the path is empty. Give one." : ""); },
      ""};
}

/// Whether there is a run to do: --help asks for none.
inline bool parse(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::Success& request) {
    app.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    throw ghostflow::InputError(fmt::format("{}\nRun with --help for the flags.", error.what()));
  }
}

/// Runs the job, and gives the program's exit code. A failure ends in its message alone.
template <class Job>
int report_failure(const Job& job, std::FILE* stream = stderr) {
  try {
    job();
    return EXIT_SUCCESS;
  } catch (const std::bad_alloc&) {
    static_cast<void>(
        std::fputs("The memory has run out. Take a coarser mesh, and refine it at the walls.\n", stream));
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stream, "%s\n", error.what()));
  }
  return EXIT_FAILURE;
}

}  // namespace command
