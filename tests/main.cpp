// Catch's runner, plus the skipping that Catch2 2 lacks: cases tagged [shared] read reference data from the
// folder that GHOSTFLOW_SHARED names, and are left out if it names none.

#define CATCH_CONFIG_RUNNER
#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "support/catch.hpp"

namespace {

bool has_shared_data() {
  const char* folder = std::getenv("GHOSTFLOW_SHARED");
  return folder != nullptr && *folder != '\0';
}

#if CATCH_VERSION_MAJOR >= 3
bool needs_shared_data(const Catch::TestCaseHandle& test) {
  return test.getTestCaseInfo().tagsAsString().find("[shared]") != std::string::npos;
}

bool only_lists(const Catch::ConfigData& options) {
  return options.listTests || options.listTags || options.listReporters || options.listListeners;
}
#else
bool needs_shared_data(const Catch::TestCase& test) {
  return std::ranges::find(test.lcaseTags, "shared") != test.lcaseTags.end();
}

bool only_lists(const Catch::ConfigData& options) {
  return options.listTests || options.listTestNamesOnly || options.listTags || options.listReporters;
}
#endif

}  // namespace

int main(int argc, char** argv) {
  Catch::Session session;
  if (session.applyCommandLine(argc, argv) != 0) {
    return EXIT_FAILURE;
  }
  Catch::ConfigData options = session.configData();
  if (only_lists(options)) {
    return session.run();
  }

  if (!has_shared_data()) {
    const Catch::Config& config = session.config();
    const auto chosen = Catch::filterTests(Catch::getAllTestCasesSorted(config), config.testSpec(), config);
    const auto skipped = std::ranges::count_if(chosen, needs_shared_data);
    if (skipped > 0) {
      std::cout << "Skipping " << skipped << " [shared] case(s): GHOSTFLOW_SHARED is not set.\n";
      if (skipped == std::ssize(chosen)) {
        return GHOSTFLOW_SKIP_CODE;
      }
      options.testsOrTags.emplace_back("~[shared]~[.]");
      session.useConfigData(options);
    }
  }
  // Catch returns the number of failures, which could equal the code for a skip.
  return session.run() == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
