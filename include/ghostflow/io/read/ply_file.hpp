#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/io/file/bytes.hpp>
#include <ghostflow/io/file/text_reader.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ghostflow::detail {

/// The vertices and faces of a PLY file, text or binary. CGAL's reader trusts a file's counts, and to check a
/// binary file's is to parse it.
class PlyFile {
 public:
  explicit PlyFile(TextReader& text) : text_(&text) {
    read_header();
    for (const Element& element : elements_) {
      for (std::uint32_t i = 0; i < element.size && !element.properties.empty(); ++i) {
        read_item(element);
      }
    }
    if (faces.empty()) {
      fail("{}: the PLY file has no faces, as in a scan's cloud of points. Make a surface of them first.",
           text.name());
    }
  }

  std::vector<Vec<3>> vertices;
  std::vector<std::vector<int>> faces;

 private:
  struct Type {
    std::string_view name;
    std::string_view old_name;
    std::size_t size;
    double (*from)(std::string_view, std::endian);
  };
  struct Property {
    std::string name;
    Type type;
    std::optional<Type> length_type;  ///< if it is a list
  };
  struct Element {
    std::string name;
    std::uint32_t size;
    std::vector<Property> properties{};
  };

  template <class Number>
  static Type type_of(std::string_view name, std::string_view old_name) {
    return {name, old_name, sizeof(Number), [](std::string_view bytes, std::endian order) {
              return static_cast<double>(from_bytes<Number>(bytes, order));
            }};
  }

  [[nodiscard]] Type type_named(const std::string& name) const {
    for (const Type& type :
         {type_of<std::int8_t>("int8", "char"), type_of<std::uint8_t>("uint8", "uchar"),
          type_of<std::int16_t>("int16", "short"), type_of<std::uint16_t>("uint16", "ushort"),
          type_of<std::int32_t>("int32", "int"), type_of<std::uint32_t>("uint32", "uint"),
          type_of<std::int64_t>("int64", "long"), type_of<std::uint64_t>("uint64", "ulong"),
          type_of<float>("float32", "float"), type_of<double>("float64", "double")}) {
      if (name == type.name || name == type.old_name) {
        return type;
      }
    }
    text_->refuse("{} is no type of PLY's. Export the file again.", TextReader::shown(name));
  }

  std::string word() { return lower_case(text_->word()); }

  void read_header() {
    if (!text_->next_line() || word() != "ply") {
      text_->refuse("expected \"ply\". Give a file in that format.");
    }
    for (std::string keyword; keyword != "end_header";) {
      if (!text_->next_line()) {
        refuse_as_cut_short();
      }
      keyword = word();
      if (keyword == "format") {
        if (const std::string format = word(); format != "ascii") {
          order_ = format == "binary_big_endian" ? std::endian::big : std::endian::little;
        }
      } else if (keyword == "element") {
        elements_.push_back({word(), text_->number<std::uint32_t>("a count")});
      } else if (keyword == "property" && !elements_.empty()) {
        const std::string first = word();
        const auto length_type = first == "list" ? std::optional(type_named(word())) : std::nullopt;
        const Type type = type_named(length_type ? word() : first);
        elements_.back().properties.push_back({word(), type, length_type});
      }
    }
  }

  [[noreturn]] void refuse_as_cut_short() const {
    fail("{}: the PLY file ends after {} vertices and {} faces. It is cut short: copy or export it again.",
         text_->name(), vertices.size(), faces.size());
  }

  /// Values that are not used, such as normals, may be anything.
  double value(const Type& type, bool is_used) {
    if (order_ ? text_->bytes_left() < type.size : text_->rest().empty() && !text_->next_line()) {
      refuse_as_cut_short();
    }
    if (order_) {
      return type.from(text_->take_bytes(type.size), *order_);
    }
    if (!is_used) {
      text_->word();
      return 0;
    }
    return text_->number<double>("a number with a decimal point");
  }

  int index(const Type& type) {
    const double found = value(type, true);
    if (std::isnan(found) || found < 0 || found > 2e9 || found != std::floor(found)) {
      fail("{}: {} is no count, and no vertex's number. Export the file again.", text_->name(), found);
    }
    return static_cast<int>(found);
  }

  void read_item(const Element& element) {
    Vec<3> vertex(NAN, NAN, 0);
    for (const Property& property : element.properties) {
      if (property.length_type) {
        read_list(property, element.name == "face" && property.name.starts_with("vertex_ind"));
      } else if (element.name == "vertex" &&
                 (property.name == "x" || property.name == "y" || property.name == "z")) {
        vertex[property.name[0] - 'x'] = value(property.type, true);
      } else {
        value(property.type, false);
      }
    }
    if (element.name == "vertex") {
      if (!vertex.allFinite()) {
        fail("{}: vertex {} has no finite x, y and z. Export the file again.", text_->name(),
             vertices.size());
      }
      vertices.push_back(vertex);
    }
  }

  void read_list(const Property& property, bool is_face) {
    std::vector<int> face;
    for (int left = index(*property.length_type); left > 0; --left) {
      if (is_face) {
        face.push_back(index(property.type));
      } else {
        value(property.type, false);
      }
    }
    if (is_face) {
      faces.push_back(std::move(face));
    }
  }

  TextReader* text_;
  std::vector<Element> elements_;
  std::optional<std::endian> order_;  ///< none in a text file
};

}  // namespace ghostflow::detail
