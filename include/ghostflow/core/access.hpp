#pragma once

namespace ghostflow::detail {

/// The way in to a public class for the rest of the library. The class befriends this, and keeps what the
/// library needs and users do not in its member `internals_`.
struct Access {
  template <class Public>
  static auto& internals(Public& object) {
    return object.internals_;
  }
};

}  // namespace ghostflow::detail
