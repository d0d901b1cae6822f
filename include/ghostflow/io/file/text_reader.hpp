#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/input_file.hpp>
#include <ghostflow/io/file/words.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ghostflow::detail {

inline void append_utf8(std::string& text, unsigned code) {
  constexpr std::array<unsigned, 4> lead{0, 0xC0, 0xE0, 0xF0};
  const int trailing = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(lead[trailing] | code >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i) {
    text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
  }
}

inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    const unsigned first = static_cast<unsigned char>(bytes[at]);
    const unsigned second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? first << 8U | second : second << 8U | first;
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    unsigned code = unit(at);
    if (code >> 10U == 0xD800U >> 10U && at + 3 < bytes.size()) {  // a surrogate pair
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
    }
    append_utf8(text, code);
  }
  return text;
}

/// UTF-8 with no byte-order mark. Unmarked UTF-16 shows by the zero byte of its first, ASCII, character.
inline std::string decoded(std::string bytes) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  if (bytes.size() >= 2) {
    const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes[0] == 0;
    if (big_endian || bytes.starts_with("\xFF\xFE") || bytes[1] == 0) {
      bytes = from_utf16(bytes, big_endian);
    }
  }
  if (bytes.starts_with(mark)) {
    bytes.erase(0, mark.size());
  }
  return bytes;
}

/// A text file, line by line and word by word, whatever its line ends. Its errors name the file and the line.
class TextReader {
 public:
  explicit TextReader(const std::filesystem::path& path) : TextReader(path.string(), read_input(path)) {}
  TextReader(std::string name, std::string bytes)
      : name_(std::move(name)), text_(decoded(std::move(bytes))) {}
  TextReader(const TextReader&) = delete;
  TextReader& operator=(const TextReader&) = delete;

  /// Moves to the next line that is not blank, if there is one.
  bool next_line() {
    rest_ = {};
    while (rest_.empty() && !unread_.empty()) {
      const std::size_t end = std::min(unread_.find_first_of("\r\n"), unread_.size());
      rest_ = trimmed(unread_.substr(0, end));
      unread_.remove_prefix(
          std::min(end + (unread_.substr(end).starts_with("\r\n") ? 2 : 1), unread_.size()));
      ++line_;
    }
    return !rest_.empty();
  }

  /// What is left of the line.
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::size_t bytes_left() const { return unread_.size(); }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] int line() const { return line_; }

  /// What follows the line as it stands, of which there must be enough.
  std::string_view take_bytes(std::size_t size) {
    const std::string_view bytes = unread_.substr(0, size);
    unread_.remove_prefix(size);
    return bytes;
  }

  std::string_view word() {
    const std::string_view result = rest_.substr(0, rest_.find_first_of(blanks));
    rest_ = trimmed(rest_.substr(result.size()));
    return result;
  }

  /// The next word as a number, in any locale. `role` names it in the message.
  template <class Number>
  Number number(std::string_view role) {
    const std::string_view found = word();
    const auto value = parse_number<Number>(found);
    if (!value) {
      refuse("expected {}, but found {}. Mend the line, or export the file again.", role, shown(found));
    }
    return *value;
  }

  static std::string_view trimmed(std::string_view piece) {
    piece.remove_prefix(std::min(piece.find_first_not_of(blanks), piece.size()));
    return piece.substr(0, piece.find_last_not_of(blanks) + 1);
  }

  /// A piece of the file, short and printable, for a message.
  static std::string shown(std::string_view piece) {
    std::string result(piece.substr(0, 40));
    std::ranges::replace_if(result, [](char c) { return c < ' ' || c > '~'; }, '?');
    return piece.empty() ? "nothing" : '"' + result + '"';
  }

  template <class... Arguments>
  [[noreturn]] void refuse(fmt::format_string<Arguments...> message, Arguments&&... arguments) const {
    fail("{}, line {}: {}", name_, std::max(line_, 1),
         fmt::format(message, std::forward<Arguments>(arguments)...));
  }

 private:
  static constexpr std::string_view blanks = " \t\f\v";

  std::string name_;
  std::string text_;
  std::string_view unread_ = text_;
  std::string_view rest_;
  int line_ = 0;
};

}  // namespace ghostflow::detail
