#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <ghostflow/ghostflow.hpp>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "driver/options.hpp"
#include "formula.hpp"

namespace driver {

/// Levenshtein's.
inline int edit_distance(std::string_view a, std::string_view b) {
  std::vector<int> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    int diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

inline std::string nearest_hint(std::string_view wrong, const Names& valid) {
  const std::string lower = gf::detail::lower_case(wrong.substr(0, 100));
  const auto nearest = std::ranges::min_element(
      valid, {}, [&](const std::string& name) { return edit_distance(lower, name); });
  return fmt::format("Did you mean \"{}\"? The choices are {}.", *nearest, gf::detail::quoted_list(valid));
}

/// An error that names its line already.
struct CaseError : gf::Error {
  using gf::Error::Error;
};

/// A value of a case file, or the lack of one. Its errors name the file, the line and the key.
class Entry {
 public:
  Entry(const toml::table& root, const std::filesystem::path& file)
      : node_(&root), file_(&file), paths_(std::make_shared<std::vector<std::filesystem::path>>(1, file)) {}

  explicit operator bool() const { return node_ != nullptr; }
  [[nodiscard]] bool is_text() const { return node_ != nullptr && node_->is_string(); }
  [[nodiscard]] bool is_table() const { return node_ != nullptr && node_->is_table(); }
  [[nodiscard]] const std::string& key() const { return key_; }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw CaseError(
        fmt::format("{}, line {}: {}{}{}", file_->string(), line_, path_, path_.empty() ? "" : ": ", cause));
  }

  /// Does a job of the library's, and puts this place before its error.
  template <class Job>
  decltype(auto) guard(const Job& job) const {
    try {
      return job();
    } catch (const CaseError&) {
      throw;
    } catch (const gf::Error& error) {
      refuse(error.what());
    }
  }

  Entry operator[](const std::string& key) const {
    return child(node_ == nullptr ? nullptr : as<toml::table>("a table, such as { key = value }").get(key),
                 key);
  }

  /// A table's entries, in the order of their keys.
  [[nodiscard]] std::vector<Entry> entries() const {
    std::vector<Entry> found;
    if (node_ != nullptr) {
      for (const auto& [key, value] : as<toml::table>("a table, such as { key = value }")) {
        found.push_back(child(&value, std::string(key.str())));
      }
    }
    return found;
  }

  [[nodiscard]] std::vector<Entry> items(const char* wanted = "a list, such as [1, 2]") const {
    std::vector<Entry> found;
    for (const toml::node& item : as<toml::array>(wanted)) {
      found.push_back(child(&item, ""));
    }
    return found;
  }

  /// One for each axis.
  [[nodiscard]] std::vector<Entry> components(int size) const {
    std::vector<Entry> found = items();
    if (std::ssize(found) != size) {
      refuse(fmt::format("found {} values, but {} are needed, one for each axis.", found.size(), size));
    }
    return found;
  }

  void allow(const Names& keys) const {
    for (const Entry& entry : entries()) {
      if (!gf::detail::contains(keys, entry.key_)) {
        entry.refuse("there is no such key. " + nearest_hint(entry.key_, keys));
      }
    }
  }

  /// The only one of these keys that the table has. It may have `others` too.
  [[nodiscard]] Entry one_of(const Names& keys, Names others = {}) const {
    others.insert(others.begin(), keys.begin(), keys.end());
    allow(others);
    std::vector<Entry> found = entries();
    std::erase_if(found, [&](const Entry& entry) { return !gf::detail::contains(keys, entry.key_); });
    if (found.size() != 1) {
      refuse(fmt::format("give exactly one of {}.", gf::detail::quoted_list(keys)));
    }
    return found[0];
  }

  void forbid(const std::string& cause) const {
    if (node_ != nullptr) {
      refuse(cause + " Leave it out.");
    }
  }

  [[nodiscard]] std::string text() const { return as<toml::value<std::string>>("a text in quotes").get(); }
  [[nodiscard]] bool flag() const { return node_ != nullptr && as<toml::value<bool>>("true or false").get(); }
  /// Relative to the case file.
  [[nodiscard]] std::filesystem::path path() const {
    return paths_->emplace_back((file_->parent_path() / text()).lexically_normal());
  }
  /// The case file, and all that path() has given for any of its entries.
  [[nodiscard]] const std::vector<std::filesystem::path>& paths_read() const { return *paths_; }

  /// If it is left out, `otherwise`.
  [[nodiscard]] std::string choice(const Names& names, const std::string& otherwise = "") const {
    if (node_ != nullptr && !gf::detail::contains(names, text())) {
      refuse(fmt::format("\"{}\" is not known. {}", text(), nearest_hint(text(), names)));
    }
    return node_ == nullptr ? otherwise : text();
  }

  [[nodiscard]] Formula formula(std::string_view variables) const {
    if (node_ == nullptr || !(node_->is_string() || node_->is_number())) {
      refuse_kind("a number, or a formula in quotes");
    }
    Formula result = node_->is_string() ? guard([&] { return Formula(text(), variables); })
                                        : Formula(node_->value_or(HUGE_VAL));
    if (result.is_constant() && !std::isfinite(result(0))) {
      refuse(fmt::format("it is {}: give a finite number.", result(0)));
    }
    return result;
  }

  [[nodiscard]] double number() const { return formula("")(0); }
  [[nodiscard]] double number_or(double otherwise) const { return node_ == nullptr ? otherwise : number(); }
  [[nodiscard]] std::optional<double> maybe_number() const {
    return node_ == nullptr ? std::nullopt : std::optional(number());
  }

  [[nodiscard]] double positive() const {
    guard([&] { gf::detail::require_positive("it", number()); });
    return number();
  }

  [[nodiscard]] std::optional<double> maybe_positive() const {
    return node_ == nullptr ? std::nullopt : std::optional(positive());
  }

  [[nodiscard]] std::optional<int> maybe_count() const {
    const double value = number_or(0);
    if (value < 0 || value > 1e9 || value != std::floor(value)) {
      refuse(fmt::format("it is {}: give a whole number from 0 to 1e9.", value));
    }
    return node_ == nullptr ? std::nullopt : std::optional(static_cast<int>(value));
  }

  template <int D>
  [[nodiscard]] std::vector<Formula> formulas(std::string_view variables) const {
    std::vector<Formula> result;
    for (const Entry& item : components(D)) {
      result.push_back(item.formula(variables));
    }
    return result;
  }

  template <int D>
  [[nodiscard]] std::function<gf::Vec<D>(double)> vector_of_time(std::string_view variables = "t") const {
    return [parts = formulas<D>(variables)](double t) { return evaluate<D>(parts, gf::Vec<D>::Zero(), t); };
  }

  template <int D>
  [[nodiscard]] std::function<gf::Spin<D>(double)> spin_of_time(std::string_view variables = "t") const {
    if constexpr (D == 2) {
      return [part = formula(variables)](double t) { return part(t); };
    } else {
      return vector_of_time<3>(variables);
    }
  }

  template <int D>
  [[nodiscard]] gf::Vec<D> vector() const {
    return vector_of_time<D>("")(0);
  }
  template <int D>
  [[nodiscard]] std::optional<gf::Vec<D>> maybe_vector() const {
    return node_ == nullptr ? std::nullopt : std::optional(vector<D>());
  }
  template <int D>
  [[nodiscard]] gf::Vec<D> vector_or_zero() const {
    return maybe_vector<D>().value_or(gf::Vec<D>::Zero());
  }
  template <int D>
  [[nodiscard]] gf::Spin<D> spin_or_zero() const {
    return node_ == nullptr ? gf::detail::no_spin<D>() : spin_of_time<D>("")(0);
  }

  template <int D>
  [[nodiscard]] gf::VectorField<D> field() const {
    const std::vector<Formula> parts = formulas<D>(D == 2 ? "xyt" : "xyzt");
    if (std::ranges::any_of(parts, &Formula::has_time)) {
      return [parts](const gf::Vec<D>& x, double t) { return evaluate<D>(parts, x, t); };
    }
    return [parts](const gf::Vec<D>& x) { return evaluate<D>(parts, x, 0); };
  }

 private:
  template <int D>
  static gf::Vec<D> evaluate(const std::vector<Formula>& parts, const gf::Vec<D>& x, double t) {
    gf::Vec<D> value;
    for (int axis = 0; axis < D; ++axis) {
      value[axis] = parts[axis](x, t);
    }
    return value;
  }

  [[nodiscard]] Entry child(const toml::node* node, const std::string& key) const {
    Entry entry = *this;
    entry.node_ = node;
    entry.key_ = key;
    entry.path_ += path_.empty() || key.empty() ? key : '.' + key;
    entry.line_ = node == nullptr ? line_ : std::max(1, static_cast<int>(node->source().begin.line));
    return entry;
  }

  [[noreturn]] void refuse_kind(const char* wanted) const {
    refuse(
        fmt::format("{}. Give {}.", node_ == nullptr ? "it is missing" : "it is of the wrong kind", wanted));
  }

  template <class Kind>
  const Kind& as(const char* wanted) const {
    const Kind* value = node_ == nullptr ? nullptr : node_->as<Kind>();
    if (value == nullptr) {
      refuse_kind(wanted);
    }
    return *value;
  }

  const toml::node* node_;
  const std::filesystem::path* file_;
  std::shared_ptr<std::vector<std::filesystem::path>> paths_;
  std::string key_;
  std::string path_;  ///< the keys that lead here
  int line_ = 1;
};

}  // namespace driver
