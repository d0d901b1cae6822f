#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <ghostflow/core/ranks.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/flow/state/body_state.hpp>
#include <limits>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// A bound on the free bodies' unknowns: slack + Σ factor × unknown ≥ 0. It is in units of speed.
struct Contact {
  struct Term {
    int index;
    double factor;
  };

  [[nodiscard]] double slack_at(const Eigen::VectorXd& unknowns) const {
    double sum = slack;
    for (const auto& [index, factor] : terms) {
      sum += factor * unknowns[index];
    }
    return sum;
  }

  [[nodiscard]] double gap_share() const { return gap / least_gap; }

  std::vector<Term> terms{};
  double slack = 0;
  int body = 0;  ///< a free one of the two
  double gap = std::numeric_limits<double>::infinity();
  double least_gap = 1;  ///< at which the bodies stop
};

/// Those of all ranks.
inline std::vector<Contact> gather(const Ranks& ranks, const std::vector<Contact>& own) {
  struct Head {
    double slack;
    double gap;
    double least_gap;
    int body;
    int terms;
  };
  std::vector<Head> heads;
  std::vector<Contact::Term> terms;
  for (const Contact& contact : own) {
    heads.push_back({contact.slack, contact.gap, contact.least_gap, contact.body, count(contact.terms)});
    terms.insert(terms.end(), contact.terms.begin(), contact.terms.end());
  }
  terms = ranks.gather(std::move(terms));
  std::vector<Contact> all;
  for (auto next = terms.begin(); const Head& head : ranks.gather(std::move(heads))) {
    all.push_back({.terms = {next, next + head.terms},
                   .slack = head.slack,
                   .body = head.body,
                   .gap = head.gap,
                   .least_gap = head.least_gap});
    next += head.terms;
  }
  return all;
}

/// Contact without friction or rebound, by a primal–dual active set. A rough model of the bodies' resistance
/// picks the contacts that press. They then enter the coupled equations as stiff dampers.
class ContactLaw {
 public:
  /// `resistance` is the rough force for each unit of each unknown, and `push` a guess of the contacts'.
  ContactLaw(std::vector<Contact> contacts, Eigen::VectorXd resistance, const Eigen::VectorXd& push)
      : contacts_(std::move(contacts)), resistance_(std::move(resistance)) {
    choose(Eigen::VectorXd::Zero(push.size()), push);
  }

  /// Whether no body is near enough to anything to touch it.
  [[nodiscard]] bool empty() const { return contacts_.empty(); }

  [[nodiscard]] BodyEquations added_to(BodyEquations equations) const {
    std::vector<Eigen::Triplet<double>> entries;
    for (const int i : pressing_) {
      const double stiffness = stiffness_of(contacts_[i]);
      for (const auto& [row, factor] : contacts_[i].terms) {
        equations.load[row] -= stiffness * factor * contacts_[i].slack;
        for (const auto& [column, other] : contacts_[i].terms) {
          entries.emplace_back(row, column, stiffness * factor * other);
        }
      }
    }
    add_entries(entries, equations.matrix);
    return equations;
  }

  /// On each unknown, at a solution of those equations.
  [[nodiscard]] Eigen::VectorXd push(const Eigen::VectorXd& unknowns) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(unknowns.size());
    for (const int i : pressing_) {
      for (const auto& [index, factor] : contacts_[i].terms) {
        sum[index] -= stiffness_of(contacts_[i]) * contacts_[i].slack_at(unknowns) * factor;
      }
    }
    return sum;
  }

  /// Chooses again, and says so, if a contact pulls or is passed at more than a speed of `tolerance`.
  bool revise(const Eigen::VectorXd& unknowns, double tolerance) {
    const std::vector<int> before = pressing_;
    const Eigen::VectorXd lawful = choose(unknowns, push(unknowns));
    if (pressing_ != before && (lawful - unknowns).lpNorm<Eigen::Infinity>() > tolerance) {
      return true;
    }
    pressing_ = before;
    return false;
  }

  /// The contact that a solution passes fastest, or null if none by more than `tolerance`.
  [[nodiscard]] const Contact* broken(const Eigen::VectorXd& unknowns, double tolerance) const {
    const auto worst = std::ranges::min_element(
        contacts_, {}, [&](const Contact& contact) { return contact.slack_at(unknowns); });
    return worst != contacts_.end() && worst->slack_at(unknowns) < -tolerance ? &*worst : nullptr;
  }

 private:
  static constexpr double stiffness_over_resistance = 1e4;
  static constexpr int most_updates = 2000;

  [[nodiscard]] double mobility_of(const Contact& contact) const {
    double sum = 0;
    for (const auto& [index, factor] : contact.terms) {
      sum += factor * factor / resistance_[index];
    }
    return sum;
  }

  [[nodiscard]] double stiffness_of(const Contact& contact) const {
    return stiffness_over_resistance / mobility_of(contact);
  }

  /// Solves the rough model, from a state and the push that it includes. Contacts lie close together, so each
  /// update takes the one that errs most; a sweep would share the force among them all.
  Eigen::VectorXd choose(const Eigen::VectorXd& from, const Eigen::VectorXd& included) {
    Eigen::VectorXd unknowns = from - included.cwiseQuotient(resistance_);
    std::vector<double> mobility;
    mobility.reserve(contacts_.size());
    for (const Contact& contact : contacts_) {
      mobility.push_back(mobility_of(contact));
    }
    std::vector<double> speeds(contacts_.size());  // each force times its mobility
    double first_change = 0;
    for (int update = 0; update < most_updates; ++update) {
      int worst = 0;
      double change = 0;
      for (int i = 0; i < count(contacts_); ++i) {
        const double wanted =
            std::max(-speeds[i], -contacts_[i].slack_at(unknowns) - speeds[i] / stiffness_over_resistance);
        if (std::abs(wanted) > std::abs(change)) {
          worst = i;
          change = wanted;
        }
      }
      first_change = std::max(first_change, change);
      if (std::abs(change) <= 1e-6 * first_change) {
        break;
      }
      speeds[worst] += change;
      for (const auto& [index, factor] : contacts_[worst].terms) {
        unknowns[index] += change / mobility[worst] * factor / resistance_[index];
      }
    }
    pressing_.clear();
    for (int i = 0; i < count(contacts_); ++i) {
      if (speeds[i] > 0) {
        pressing_.push_back(i);
      }
    }
    return unknowns;
  }

  std::vector<Contact> contacts_;
  Eigen::VectorXd resistance_;
  std::vector<int> pressing_;
};

}  // namespace ghostflow::detail
