#pragma once

#include <muParser.h>

#include <array>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <map>
#include <memory>
#include <numbers>
#include <string>
#include <string_view>

namespace driver {

namespace gf = ghostflow;

/// A number, or a formula in x, y, z and t. Several threads may call it at once.
class Formula {
 public:
  explicit Formula(double constant) : constant_(constant) {}

  /// `allowed` has a letter for each variable that it may use.
  Formula(const std::string& text, std::string_view allowed)
      : text_(std::make_shared<const std::string>(text)) {
    require_no_assignment(text);
    try {
      Compiled trial(text);
      for (const auto& [name, address] : trial.parser.GetUsedVar()) {
        if (name.size() > 1 || allowed.find(name) == std::string::npos) {
          gf::detail::fail(R"(the formula "{}" has "{}", but here it may use only {}{}pi and e.)", text, name,
                           fmt::join(allowed, ", "), allowed.empty() ? "" : ", ");
        }
        used_ += name;
      }
      constant_ = trial.parser.Eval();
      if (trial.parser.GetNumResults() != 1) {
        gf::detail::fail(
            "the formula \"{}\" has a comma. Write numbers with a decimal point, and a vector as [a, b].",
            text);
      }
    } catch (const mu::ParserError& error) {
      gf::detail::fail("the formula \"{}\" cannot be read: {}. Write products with *, and powers with ^.",
                       text, error.GetMsg());
    }
  }

  [[nodiscard]] bool is_constant() const { return used_.empty(); }
  [[nodiscard]] bool has_time() const { return used_.find('t') != std::string::npos; }

  double operator()(double t) const { return (*this)(gf::Vec<3>(0, 0, 0), t); }

  template <int D>
  double operator()(const gf::Vec<D>& x, double t) const {
    if (is_constant()) {
      return constant_;
    }
    // A parser holds its variables, so each thread has its own.
    thread_local std::map<std::shared_ptr<const std::string>, Compiled> parsers;
    Compiled& own = parsers.try_emplace(text_, *text_).first->second;
    own.variables = {x[0], x[1], D == 3 ? x[D - 1] : 0, t};
    return own.parser.Eval();
  }

 private:
  struct Compiled {
    explicit Compiled(const std::string& text) {
      parser.DefineConst("pi", std::numbers::pi);
      parser.DefineConst("e", std::numbers::e);
      parser.DefineConst("_pi", std::numbers::pi);  // muparser's own has 13 digits
      parser.DefineFun("pow", +[](double base, double power) { return std::pow(base, power); });
      parser.DefineFun("floor", +[](double value) { return std::floor(value); });
      parser.DefineFun("ceil", +[](double value) { return std::ceil(value); });
      // With the divisor's sign, so that mod(t, period) also repeats before t = 0.
      parser.DefineFun(
          "mod", +[](double value, double divisor) { return value - divisor * std::floor(value / divisor); });
      // The optimiser rounds the constant operands of these to whole numbers.
      parser.EnableOptimizer(text.find("&&") == std::string::npos && text.find("||") == std::string::npos);
      for (std::size_t i = 0; i < variables.size(); ++i) {
        parser.DefineVar(std::string(1, "xyzt"[i]), &variables[i]);
      }
      parser.SetExpr(text);
    }

    std::array<double, 4> variables{};
    mu::Parser parser;
  };

  /// muparser would take "t = 1" for an assignment.
  static void require_no_assignment(const std::string& text) {
    for (auto at = text.find('='); at != std::string::npos; at = text.find('=', at + 2)) {
      if (text[at + 1] != '=' &&
          (at == 0 || std::string_view("<>!").find(text[at - 1]) == std::string::npos)) {
        gf::detail::fail(
            R"(the formula "{}" has a lone "=". Give only the right-hand side, and compare with "==".)",
            text);
      }
    }
  }

  std::shared_ptr<const std::string> text_;
  std::string used_;
  double constant_ = 0;
};

}  // namespace driver
