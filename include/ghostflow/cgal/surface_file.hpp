#pragma once

#include <CGAL/IO/OBJ.h>
#include <CGAL/IO/OFF.h>
#include <CGAL/IO/STL.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <ghostflow/cgal/kernel.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/io/file/bytes.hpp>
#include <ghostflow/io/file/text_reader.hpp>
#include <ghostflow/io/read/column_units.hpp>
#include <ghostflow/io/read/ply_file.hpp>
#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

// CGAL's readers do the parsing. They trust a file's counts, its letter case and its line ends, so each gets
// a checked and tidied copy.

namespace ghostflow::detail {

struct Soup {
  [[nodiscard]] std::vector<Vec<3>> vertices() const {
    std::vector<Vec<3>> result(points.size());
    std::ranges::transform(points, result.begin(), vec_of);
    return result;
  }

  std::vector<CgalKernel::Point_3> points{};
  std::vector<std::vector<int>> faces{};
  std::vector<std::string> unit_notes{};
};

/// In lower case, with single blanks and no comments. Lines for which is_wanted(first word) fails keep that
/// word. A backslash joins a line to the next.
template <class IsWanted>
std::string tidied_lines(TextReader& text, const IsWanted& is_wanted) {
  std::string lines;
  while (text.next_line()) {
    const std::string first = lower_case(text.word());
    lines += first.starts_with('#') ? "" : first;
    while (!first.starts_with('#') && is_wanted(first) && !text.rest().empty() &&
           !text.rest().starts_with('#')) {
      std::string word = lower_case(text.word());
      if (word.find(',') != std::string::npos) {
        text.refuse("{} has a comma. Export the file with decimal points.", TextReader::shown(word));
      }
      if (word.ends_with('\\') && text.rest().empty()) {
        word.pop_back();
        text.next_line();
      }
      lines += word.empty() ? "" : ' ' + word;
    }
    lines += '\n';
  }
  return lines;
}

inline Soup parse_stl(const std::string& name, std::string bytes) {
  constexpr std::size_t header = 84;
  constexpr std::size_t triangle = 50;
  // Binary files may begin with "solid" too. Text has no byte under a tab, but for the zeros of UTF-16.
  const std::string text = decoded(bytes.substr(0, 512));
  const bool has_facets = lower_case(text).find("facet") != std::string::npos;
  const bool is_binary =
      bytes.size() >= header &&
      (!has_facets || std::ranges::any_of(text, [](char c) { return c >= 0 && c < '\t'; }));
  if (is_binary) {
    const auto declared = from_little_endian<std::uint32_t>(bytes.substr(header - 4, 4));
    if (const std::size_t held = (bytes.size() - header) / triangle; declared != held) {
      fail(
          "{}: the binary STL file declares {} triangles, but holds {}. It is cut short or damaged: export "
          "it again.",
          name, declared, held);
    }
    bytes.replace(0, header - 4, header - 4, 'b');
  } else {
    TextReader reader(name, std::move(bytes));
    bytes = tidied_lines(reader, [](const std::string& word) { return !word.ends_with("solid"); });
    bytes.erase(0, std::min(bytes.find("solid"), bytes.size()));
  }
  Soup soup;
  std::istringstream stream(bytes);
  if (!CGAL::IO::read_STL(stream, soup.points, soup.faces) || soup.faces.empty()) {
    fail("{}: this is no whole STL file: it breaks off after {} triangles. Export it again.", name,
         soup.faces.size());
  }
  return soup;
}

inline Soup parse_obj(const std::string& name, std::string bytes) {
  TextReader reader(name, std::move(bytes));
  std::istringstream lines(
      tidied_lines(reader, [](const std::string& word) { return word == "v" || word == "f"; }));
  std::stringstream stream;
  for (std::string line; std::getline(lines, line);) {
    stream << (line.starts_with("v ") || line.starts_with("f ") ? line : "") << '\n';
  }
  Soup soup;
  if (!CGAL::IO::read_OBJ(stream, soup.points, soup.faces)) {
    fail(
        "{}: this is no whole OBJ file: {} vertices and {} faces were read, and one is broken or missing. "
        "Export it again.",
        name, soup.points.size(), soup.faces.size());
  }
  return soup;
}

inline Soup parse_off(const std::string& name, std::string bytes) {
  TextReader reader(name, std::move(bytes));
  std::string lines = tidied_lines(reader, [](const std::string&) { return true; });
  // The keyword may be missing, or run into the first count.
  if (const auto keyword = lines.find("off"); keyword < lines.find_first_of("0123456789")) {
    lines.replace(keyword, 3, "off ");
  }
  TextReader body(name, lines);
  if (!body.next_line() || (!is_digit(body.rest()[0]) && !body.word().ends_with("off"))) {
    body.refuse("expected OFF. Give a text file in that format.");
  }
  if (body.rest().empty()) {
    body.next_line();
  }
  const auto vertices = body.number<std::uint32_t>("the number of vertices");
  const auto faces = body.number<std::uint32_t>("the number of faces");
  std::stringstream stream;
  stream << "OFF\n" << vertices << ' ' << faces << " 0\n";
  for (std::uint64_t row = 0; row < std::uint64_t{vertices} + faces; ++row) {
    if (!body.next_line()) {
      fail(
          "{}: the file declares {} vertices and {} faces, but has {} lines of them. It is cut short or "
          "damaged: export it again.",
          name, vertices, faces, row);
    }
    const int corners = row < vertices ? 0 : body.number<int>("the number of a face's vertices");
    for (int i = 0; row < vertices && i < 3; ++i) {
      stream << fmt::format("{} ", body.number<double>("a coordinate"));
    }
    stream << (row < vertices ? "" : std::to_string(std::max(corners, 0)));
    for (int i = 0; i < corners; ++i) {
      stream << ' ' << body.number<std::uint32_t>("a vertex's number");
    }
    stream << '\n';  // colours and normals are left out
  }
  Soup soup;
  if (!CGAL::IO::read_OFF(stream, soup.points, soup.faces) || soup.faces.empty()) {
    fail("{}: the file has no faces, or one with a vertex beyond its {}. Export it again.", name, vertices);
  }
  return soup;
}

inline Soup parse_ply(const std::string& name, std::string bytes) {
  TextReader reader(name, std::move(bytes));
  PlyFile file(reader);
  Soup soup{.faces = std::move(file.faces)};
  for (const Vec<3>& vertex : file.vertices) {
    soup.points.emplace_back(vertex.x(), vertex.y(), vertex.z());
  }
  return soup;
}

using SoupParser = Soup (*)(const std::string&, std::string);

/// By the name's ending. None for a file that holds no surface.
inline SoupParser soup_parser(const std::filesystem::path& path) {
  const std::map<std::string, SoupParser> parsers{
      {".stl", parse_stl}, {".obj", parse_obj}, {".off", parse_off}, {".ply", parse_ply}};
  const auto found = parsers.find(ending_of(path));
  return found == parsers.end() ? nullptr : found->second;
}

inline Soup read_soup(const std::filesystem::path& path) {
  std::string bytes = read_input(path);
  const SoupParser parse = soup_parser(path);
  if (parse == nullptr) {
    fail("{}: a 3D shape is needed. Give a file that ends in .stl, .obj, .off or .ply.", path.string());
  }
  const std::string unit = surface_unit_in(bytes, parse == parse_stl);
  Soup soup = parse(path.string(), std::move(bytes));
  if (!unit.empty()) {
    soup.unit_notes = {shape_unit_note(path.string(), unit)};
  }
  return soup;
}

}  // namespace ghostflow::detail
