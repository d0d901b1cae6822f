#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <ghostflow/io/file/bytes.hpp>
#include <ghostflow/io/file/text_reader.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace ghostflow::detail {

/// The sections and the numbers of an MSH file, text or binary.
class GmshStream {
 public:
  /// Reads $MeshFormat.
  explicit GmshStream(TextReader& source) : text(source) {
    while (text.next_line() && text.rest() == "$Comments") {
      skip("Comments");
    }
    if (text.rest() != "$MeshFormat") {
      text.refuse("expected $MeshFormat, but found {}. Give a Gmsh mesh, in the format msh22 or msh41.",
                  TextReader::shown(text.rest()));
    }
    section = "MeshFormat";
    next_line();
    version = text.number<double>("the format's version");
    if (version != 2.2 && version != 4.1) {
      text.refuse(
          "this is MSH {}, and only 2.2 and 4.1 are read. Convert it: gmsh \"{}\" -save -format msh41 -o "
          "converted.msh",
          version, text.name());
    }
    is_binary = text.number<int>("the file type, 0 for text") != 0;
    if (is_binary) {
      size_bytes_ = text.number<int>("the size of a number");
      const std::string_view one = raw(4);
      order_ = one.front() == 1 ? std::endian::little : std::endian::big;
      if (from_bytes<std::int32_t>(one, order_) != 1 ||
          (size_bytes_ != 8 && (size_bytes_ != 4 || version < 4))) {
        text.refuse("the binary header is damaged, as by a transfer as text. Copy or export the file again.");
      }
    }
    skip(section);
  }

  void next_line() {
    if (!text.next_line()) {
      refuse_as_cut_short();
    }
  }

  void skip(std::string name) {
    section = std::move(name);
    const std::string end = "$End" + section;
    do {
      next_line();
    } while (text.rest() != end);
  }

  void end_section() {
    if (text.rest().empty()) {
      next_line();
    }
    if (text.rest() != "$End" + section) {
      text.refuse("expected $End{}, but found {}. The file is cut short or damaged: export it again.",
                  section, TextReader::shown(text.rest()));
    }
  }

  /// In text, numbers run on from line to line.
  template <class Number>
  Number number(std::string_view role) {
    if (is_binary) {
      const auto value = from_bytes<Number>(raw(sizeof(Number)), order_);
      if (!std::isfinite(static_cast<double>(value))) {
        text.refuse("expected {} in ${}, but found {}. Export the file again.", role, section, value);
      }
      return value;
    }
    if (text.rest().empty()) {
      next_line();
    }
    if (text.bytes_left() == 0) {
      refuse_as_cut_short();  // this is the stump of a line
    }
    return text.number<Number>(role);
  }

  /// A node's or an element's.
  std::int64_t tag(std::string_view role) {
    return is_binary && (version < 4 || size_bytes_ == 4) ? number<std::int32_t>(role)
                                                          : number<std::int64_t>(role);
  }

  /// Nothing is reserved for a count, and one that the file cannot hold is refused at once.
  [[nodiscard]] std::int64_t checked(std::int64_t declared) const {
    if (declared < 0 || std::cmp_greater(declared, text.bytes_left() + text.rest().size())) {
      text.refuse(
          "${} declares {} entries, but {} bytes follow. The file is cut short or damaged: export it again.",
          section, declared, text.bytes_left());
    }
    return declared;
  }

  std::int64_t size() { return checked(tag("a count")); }

  TextReader& text;
  std::string section;
  double version = 0;
  bool is_binary = false;

 private:
  [[noreturn]] void refuse_as_cut_short() const {
    text.refuse("the file ends inside the section {}. It is cut short: copy or export it again.",
                TextReader::shown(section));
  }

  std::string_view raw(std::size_t size) {
    if (text.bytes_left() < size) {
      refuse_as_cut_short();
    }
    return text.take_bytes(size);
  }

  int size_bytes_ = 8;
  std::endian order_ = std::endian::little;
};

}  // namespace ghostflow::detail
