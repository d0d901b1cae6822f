#pragma once

#include <string>

namespace ghostflow::detail {

template <class Policy>
std::string name_of(const Policy& policy) {
  if constexpr (requires { std::string(policy.name); }) {
    return policy.name;
  } else {
    return "a policy with no name";
  }
}

}  // namespace ghostflow::detail
