#pragma once

#include <filesystem>
#include <ghostflow/casefile/formula.hpp>
#include <ghostflow/casefile/toml_file.hpp>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace ghostflow::casefile::detail {

/// A case file's content, and what its entries share. They point at it, so it never moves.
struct Document {
  explicit Document(const std::filesystem::path& path) : file(path), root(parse_toml(path)), paths{path} {}

  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;
  ~Document() = default;

  std::filesystem::path file;
  toml::table root;
  std::map<const toml::node*, std::string> overrides;  ///< the one that gave each value that the file did not
  Parameters parameters;
  std::map<std::string, Names> parameter_needs;  ///< the names in each one's formula
  std::set<std::string> names_used;              ///< by the formulas read so far
  std::vector<std::filesystem::path> paths;      ///< the file's own, and those read so far
};

}  // namespace ghostflow::casefile::detail
