#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/io/text_reader.hpp>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow::detail {

struct GmshElement {
  std::array<int, 4> nodes{-1, -1, -1, -1};  ///< indices into GmshFile::nodes
  int group = 0;                             ///< the physical tag; 0 is none
};

/// What an MSH file says, in its own order.
struct GmshFile {
  std::vector<Vec<3>> nodes;
  std::array<std::vector<GmshElement>, 4> elements;  ///< simplices, by dimension
  std::map<std::pair<int, int>, std::string> names;  ///< by dimension and physical tag
};

/// Reads "MSH file format version 2" of Gmsh's manual, as text.
class GmshParser {
 public:
  explicit GmshParser(const std::filesystem::path& path) : text_(path) {}

  GmshFile parse() && {
    while (text_.next_line() && text_.rest() == "$Comments") {
      skip_section("Comments");
    }
    read_format();
    bool has_elements = false;
    while (text_.next_line()) {
      if (!text_.rest().starts_with('$')) {
        continue;  // as Gmsh does with text between sections
      }
      const std::string section(text_.word().substr(1));
      if (section == "PhysicalNames") {
        read_list(section, &GmshParser::read_name);
      } else if (section == "Nodes" || section == "ParametricNodes") {
        read_list(section, &GmshParser::read_node);
      } else if (section == "Elements") {
        read_list(section, &GmshParser::read_element);
        has_elements = true;
      } else {
        skip_section(section);
      }
    }
    if (!has_elements) {
      text_.refuse(
          "the file ends with no $Elements. It is cut short, or was saved before meshing: export it again.");
    }
    if (!other_type_.empty()) {
      fail(
          "{}: The mesh has {}. Only 3-node triangles and 4-node tetrahedra are read: mesh it with -order 1 "
          "and without Recombine.",
          text_.name(), other_type_);
    }
    return std::move(file_);
  }

 private:
  void read_format() {
    if (text_.rest() != "$MeshFormat") {
      text_.refuse("expected $MeshFormat, but found {}. Give a Gmsh mesh, saved with -format msh22.",
                   TextReader::shown(text_.rest()));
    }
    next_line_of("MeshFormat");
    const auto version = text_.number<double>("the format's version");
    const bool is_binary = text_.number<int>("the file type, 0 for text") != 0;
    if (version != 2.2 || is_binary) {
      text_.refuse(
          "this is MSH {} {}, and only MSH 2.2 text is read. Convert it: gmsh \"{}\" -save -format msh22 "
          "-o converted.msh",
          version, is_binary ? "binary" : "text", text_.name());
    }
    skip_section("MeshFormat");
  }

  void next_line_of(std::string_view section) {
    if (!text_.next_line()) {
      text_.refuse("the file ends inside the section {}. It is cut short: copy or export it again.",
                   TextReader::shown(section));
    }
  }

  void skip_section(const std::string& section) {
    const std::string end = "$End" + section;
    do {
      next_line_of(section);
    } while (text_.rest() != end);
  }

  /// A count, then that many lines. Nothing is reserved, so a false count costs no memory.
  void read_list(const std::string& section, void (GmshParser::*read_entry)()) {
    next_line_of(section);
    const auto declared = text_.number<std::int64_t>("a count");
    if (declared < 0 || std::cmp_greater(declared, text_.bytes_left())) {
      text_.refuse(
          "${} declares {} entries, but {} bytes follow. The file is cut short or damaged: export it again.",
          section, declared, text_.bytes_left());
    }
    std::int64_t found = 0;
    for (next_line_of(section); !text_.rest().starts_with('$'); next_line_of(section)) {
      if (text_.bytes_left() > 0) {  // else this is the stump of a line, and the next call says so
        (this->*read_entry)();
      }
      ++found;
    }
    if (found != declared) {
      text_.refuse("${} declares {} entries, but has {}. Mend the count, or export the file again.", section,
                   declared, found);
    }
    if (text_.rest() != "$End" + section) {
      text_.refuse("expected $End{}, but found {}. The file is cut short or damaged: export it again.",
                   section, TextReader::shown(text_.rest()));
    }
  }

  void read_name() {
    const int dimension = text_.number<int>("a group's dimension");
    const int group = text_.number<int>("a group's tag");
    std::string_view name = text_.rest();
    if (name.size() >= 2 && name.front() == '"' && name.back() == '"') {
      name = name.substr(1, name.size() - 2);
    }
    if (!name.empty()) {
      file_.names[{dimension, group}] = name;
    }
  }

  void read_node() {
    const auto tag = text_.number<std::int64_t>("a node's tag");
    if (!node_of_tag_.try_emplace(tag, count(file_.nodes)).second) {
      text_.refuse("the node {} is listed twice. Give each node its own tag.", tag);
    }
    for (double& coordinate : file_.nodes.emplace_back()) {
      coordinate = text_.number<double>("a finite coordinate (x, y and z, with a decimal point)");
    }
  }

  void read_element() {
    text_.number<std::int64_t>("an element's tag");
    const int type = text_.number<int>("an element's type");
    const int dimension = simplex_dimension(type);
    if (dimension < 0) {
      other_type_ = type_name(type);  // cells come after their edges, so the last is the most telling
      return;
    }
    GmshElement& element = file_.elements[dimension].emplace_back();
    const int tags = text_.number<int>("the number of tags");
    for (int i = 0; i < tags; ++i) {
      const int tag = text_.number<int>("a tag");
      element.group = i == 0 ? tag : element.group;
    }
    for (int i = 0; i <= dimension; ++i) {
      const auto tag = text_.number<std::int64_t>("a node's tag");
      const auto node = node_of_tag_.find(tag);
      if (node == node_of_tag_.end()) {
        text_.refuse("the element has the node {}, which no $Nodes above lists. Export the file again.", tag);
      }
      element.nodes[i] = node->second;
    }
    if (!text_.rest().empty()) {
      text_.refuse("{} follows the element's {} nodes. Mend the line, or export the file again.",
                   TextReader::shown(text_.rest()), dimension + 1);
    }
  }

  static int simplex_dimension(int type) {
    constexpr std::array types{15, 1, 2, 4};
    for (int dimension = 0; dimension < count(types); ++dimension) {
      if (types[dimension] == type) {
        return dimension;
      }
    }
    return -1;
  }

  static std::string type_name(int type) {
    const auto name = [&] {
      switch (type) {
        case 3:
        case 10:
        case 16:
          return "quadrilaterals";
        case 5:
        case 12:
        case 17:
          return "hexahedra";
        case 6:
        case 13:
        case 18:
          return "prisms";
        case 7:
        case 14:
        case 19:
          return "pyramids";
        case 9:
          return "6-node triangles";
        case 11:
          return "10-node tetrahedra";
        default:
          return "elements of a higher order";
      }
    };
    return fmt::format("{} (element type {})", name(), type);
  }

  TextReader text_;
  GmshFile file_;
  std::unordered_map<std::int64_t, int> node_of_tag_;
  std::string other_type_;
};

}  // namespace ghostflow::detail
