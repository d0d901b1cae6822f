#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/io/read/gmsh_stream.hpp>
#include <ghostflow/io/read/gmsh_types.hpp>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow::detail {

struct GmshElement {
  std::array<int, 4> nodes{-1, -1, -1, -1};  ///< its corners, as indices into GmshFile::nodes
  int group = 0;                             ///< the physical tag; 0 is none
};

/// What an MSH file says, in its own order.
struct GmshFile {
  std::vector<Vec<3>> nodes;
  std::array<std::vector<GmshElement>, 4> elements;  ///< simplices, by dimension
  std::map<std::pair<int, int>, std::string> names;  ///< by dimension and physical tag
};

/// Reads the versions 2.2 and 4.1 of the MSH format.
class GmshParser {
 public:
  explicit GmshParser(TextReader& text) : in_(text) {}

  GmshFile parse() && {
    bool has_elements = false;
    while (in_.text.next_line()) {
      if (in_.text.rest().starts_with('$')) {  // Gmsh too skips text between sections
        in_.section = in_.text.word().substr(1);
        has_elements = has_elements || in_.section == "Elements";
        read_section();
      }
    }
    if (!has_elements) {
      in_.text.refuse(
          "the file ends with no $Elements. It is cut short, or was saved before meshing: export it again.");
    }
    if (!others_.empty()) {
      const auto& [kind, number] = *others_.rbegin();  // those of the highest dimension tell most
      fail("{}: The mesh has {} {}. Only triangles and tetrahedra are read: mesh it without Recombine.",
           in_.text.name(), number, kind.second);
    }
    return std::move(file_);
  }

 private:
  void read_section() {
    const std::string& name = in_.section;
    const bool is_old = in_.version < 4;
    if (name == "PhysicalNames") {
      read_lines(&GmshParser::read_name);
    } else if (name == "Entities") {
      read_entities();
    } else if (name == "PartitionedEntities" || (name == "ParametricNodes" && in_.is_binary)) {
      in_.text.refuse("a file with ${} is not read. Save the mesh whole, and without parametric coordinates.",
                      name);
    } else if (name == "Nodes" || name == "ParametricNodes") {
      is_old ? read_old_nodes() : read_blocks(&GmshParser::read_node_block);
    } else if (name == "Elements") {
      is_old ? read_old_elements() : read_blocks(&GmshParser::read_element_block);
    } else {
      in_.skip(name);
    }
  }

  /// The count that opens a section of version 2.2. It is text also in a binary file.
  std::int64_t line_count() {
    in_.next_line();
    return in_.checked(in_.text.number<std::int64_t>("a count"));
  }

  void require_count(std::int64_t declared, std::int64_t found) const {
    if (found != declared) {
      in_.text.refuse("${} declares {} entries, but has {}. Mend the count, or export the file again.",
                      in_.section, declared, found);
    }
  }

  void read_lines(void (GmshParser::*read_entry)()) {
    const std::int64_t declared = line_count();
    std::int64_t found = 0;
    for (in_.next_line(); !in_.text.rest().starts_with('$'); in_.next_line()) {
      (this->*read_entry)();
      ++found;
    }
    require_count(declared, found);
    in_.end_section();
  }

  void read_blocks(std::int64_t (GmshParser::*read_block)()) {
    const std::int64_t blocks = in_.size();
    const std::int64_t declared = in_.size();
    in_.tag("the least tag");
    in_.tag("the greatest tag");
    std::int64_t found = 0;
    for (std::int64_t block = 0; block < blocks; ++block) {
      found += (this->*read_block)();
    }
    require_count(declared, found);
    in_.end_section();
  }

  void read_name() {
    const int dimension = in_.text.number<int>("a group's dimension");
    const int group = in_.text.number<int>("a group's tag");
    std::string_view name = in_.text.rest();
    if (name.size() >= 2 && name.front() == '"' && name.back() == '"') {
      name = name.substr(1, name.size() - 2);
    }
    if (!name.empty()) {
      file_.names[{dimension, group}] = name;
    }
  }

  void read_entities() {
    const std::array counts{in_.size(), in_.size(), in_.size(), in_.size()};
    for (int dimension = 0; dimension < count(counts); ++dimension) {
      for (std::int64_t i = 0; i < counts[dimension]; ++i) {
        const int entity = in_.number<int>("an entity's tag");
        skip_numbers<double>(dimension == 0 ? 3 : 6);
        for (std::int64_t left = in_.size(); left > 0; --left) {
          // Gmsh negates the tag of a group that has the entity reversed.
          const std::int64_t group = std::abs(std::int64_t{in_.number<int>("a group's tag")});
          groups_of_entity_[{dimension, entity}].push_back(static_cast<int>(group));
        }
        skip_numbers<int>(dimension == 0 ? 0 : in_.size());
      }
    }
    in_.end_section();
  }

  template <class Number>
  void skip_numbers(std::int64_t numbers) {
    for (std::int64_t i = 0; i < numbers; ++i) {
      in_.number<Number>("a number");
    }
  }

  void read_node_tag(int index) {
    if (const auto tag = in_.tag("a node's tag"); !node_of_tag_.try_emplace(tag, index).second) {
      in_.text.refuse("the node {} is listed twice. Give each node its own tag.", tag);
    }
  }

  void read_coordinates() {
    for (double& coordinate : file_.nodes.emplace_back()) {
      coordinate = in_.number<double>("a finite coordinate (x, y and z, with a decimal point)");
    }
  }

  void read_old_node() {
    read_node_tag(count(file_.nodes));
    read_coordinates();
  }

  void read_old_nodes() {
    if (!in_.is_binary) {
      read_lines(&GmshParser::read_old_node);
      return;
    }
    for (std::int64_t left = line_count(); left > 0; --left) {
      read_old_node();
    }
    in_.end_section();
  }

  std::int64_t read_node_block() {
    const int dimension = in_.number<int>("an entity's dimension");
    in_.number<int>("an entity's tag");
    const bool is_parametric = in_.number<int>("0, or 1 for parametric nodes") != 0;
    const std::int64_t nodes = in_.size();
    for (int i = 0; i < nodes; ++i) {
      read_node_tag(count(file_.nodes) + i);
    }
    for (int i = 0; i < nodes; ++i) {
      read_coordinates();
      skip_numbers<double>(is_parametric ? dimension : 0);
    }
    return nodes;
  }

  const GmshType& read_type() {
    const int number = in_.number<int>("an element's type");
    const auto* type = std::ranges::find(gmsh_types, number, &GmshType::number);
    if (type == gmsh_types.end()) {
      in_.text.refuse("the element type {} is not read. Mesh it as triangles or tetrahedra, with -order 1.",
                      number);
    }
    return *type;
  }

  void read_element_nodes(const GmshType& type, int group) {
    GmshElement element{.group = group};
    for (int i = 0; i < type.nodes; ++i) {
      const auto tag = in_.tag("a node's tag");
      const auto node = node_of_tag_.find(tag);
      if (node == node_of_tag_.end()) {
        in_.text.refuse("the element has the node {}, which no $Nodes above lists. Export the file again.",
                        tag);
      }
      if (i <= type.dimension) {
        element.nodes[i] = node->second;
      }
    }
    if (!in_.text.rest().empty()) {
      in_.text.refuse("{} follows the element's {} nodes. Mend the line, or export the file again.",
                      TextReader::shown(in_.text.rest()), type.nodes);
    }
    if (type.other.empty()) {
      file_.elements[type.dimension].push_back(element);
    } else {
      ++others_[{type.dimension, type.other}];
    }
  }

  /// The first of an element's tags is its group.
  int read_group(int tags) {
    const int group = tags > 0 ? in_.number<int>("a tag") : 0;
    skip_numbers<int>(std::int64_t{tags} - 1);
    return group;
  }

  void read_old_element() {
    in_.tag("an element's tag");
    const GmshType& type = read_type();
    read_element_nodes(type, read_group(in_.number<int>("the number of tags")));
  }

  void read_old_elements() {
    if (!in_.is_binary) {
      read_lines(&GmshParser::read_old_element);
      return;
    }
    const std::int64_t declared = line_count();
    std::int64_t found = 0;
    while (found < declared) {
      const GmshType& type = read_type();
      const std::int64_t elements = in_.size();
      const int tags = in_.number<int>("the number of tags");
      for (std::int64_t i = 0; i < elements; ++i, ++found) {
        in_.tag("an element's tag");
        read_element_nodes(type, read_group(tags));
      }
    }
    require_count(declared, found);
    in_.end_section();
  }

  std::int64_t read_element_block() {
    const int dimension = in_.number<int>("an entity's dimension");
    const std::vector<int>& groups = groups_of_entity_[{dimension, in_.number<int>("an entity's tag")}];
    const GmshType& type = read_type();
    const std::int64_t elements = in_.size();
    for (std::int64_t i = 0; i < elements; ++i) {
      in_.tag("an element's tag");
      read_element_nodes(type, groups.empty() ? 0 : groups[0]);
      // As in version 2.2, a facet is listed once for each group that it is in.
      for (int other = 1; other < count(groups) && type.other.empty() && type.dimension < 3; ++other) {
        std::vector<GmshElement>& listed = file_.elements[type.dimension];
        listed.push_back({listed.back().nodes, groups[other]});
      }
    }
    return elements;
  }

  GmshStream in_;
  GmshFile file_;
  std::unordered_map<std::int64_t, int> node_of_tag_;
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity_;  ///< by dimension and tag
  std::map<std::pair<int, std::string_view>, int> others_;            ///< by dimension and name: how many
};

}  // namespace ghostflow::detail
