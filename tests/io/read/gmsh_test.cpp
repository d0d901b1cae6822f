
#include <ghostflow/io/read/gmsh.hpp>
#include <random>

#include "support/catch.hpp"
#include "support/mesh_checks.hpp"
#include "support/scratch_folder.hpp"
#include "support/shared_files.hpp"

namespace gmsh_test {
namespace {

namespace gf = ghostflow;
using Catch::Contains;
using Counts = std::map<std::string, int>;

// A 2 by 1 rectangle: sparse tags, an unused node, a point, a tagged diagonal, a cell in two groups, a data
// section.
constexpr const char* rectangle = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "way in"
2 2 "fluid"
1 3 "diagonal"
$EndPhysicalNames
$Nodes
5
40 0 0 0.5
7 9 9 9
9000000000 +2 0 0.5
12 2.0e0 1 0.5
3 0 1 0.5
$EndNodes
$Elements
8
1 15 2 0 1 7
2 1 2 1 1 3 40
3 1 2 2 2 9000000000 12
4 1 2 0 3 3 12
5 1 2 3 4 40 12
9 2 2 2 1 40 12 3
7 2 4 2 1 1 -2 40 9000000000 12
8 2 2 5 1 40 12 3
$EndElements
$NodeData
1
$EndNodeData
)";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE(text.find(from) != std::string::npos);
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string as_utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit / 256 : unit % 256);
    bytes += static_cast<char>(big_endian ? unit % 256 : unit / 256);
  }
  return bytes;
}

template <int D = 2>
gf::Mesh<D> parsed(const std::string& bytes) {
  ScratchFolder folder;
  return gf::read_gmsh<D>(folder.write("sample.msh", bytes));
}

TEST_CASE("An MSH file keeps its cell order and its names however it was saved", "[gmsh]") {
  const std::string text =
      GENERATE(std::string(rectangle), replaced(rectangle, "\n", "\r\n"), replaced(rectangle, "\n", "\r"),
               replaced(rectangle, "\n", " \t\n\n  "), "\xEF\xBB\xBF" + std::string(rectangle),
               "$Comments\nby me\n$EndComments\n" + std::string(rectangle));
  const auto mesh = parsed(text);
  CHECK(mesh.vertices() == std::vector<gf::Vec<2>>{{0, 0}, {2, 0}, {2, 1}, {0, 1}});
  CHECK(mesh.cells() == std::vector<std::array<int, 3>>{{0, 2, 3}, {0, 1, 2}});
  CHECK(mesh_checks::facet_counts(mesh) == Counts{{"way in", 1}, {"#2", 1}, {"unnamed", 2}});
}

TEST_CASE("Names in a UTF-16 MSH file arrive as UTF-8", "[gmsh]") {
  const std::string_view ascii = rectangle;
  std::u16string text(ascii.begin(), ascii.end());
  text.replace(ascii.find("way in"), 6, u"\u00e9\u6d41\U0001f30a");
  const std::u16string mark = GENERATE(true, false) ? u"\ufeff" : u"";
  const bool big_endian = GENERATE(false, true);
  CHECK(parsed(as_utf16(mark + text, big_endian)).boundary_names().front() == "\u00e9\u6d41\U0001f30a");
}

TEST_CASE("An MSH file that cannot be read is refused with the cause", "[gmsh]") {
  const auto [from, to, message] = GENERATE(table<std::string, std::string, std::string>({
      {"2.2 0 8", "4 0 8", "line 2: this is MSH 4, and only"},
      {"2.2 0 8", "2.2 1 8", "binary header is damaged"},
      {"8 2 2 5 1", "8 999 2 5 1", "element type 999"},
      {"$MeshFormat", "solid", "expected $MeshFormat, but found \"solid\""},
      {"$Nodes\n5", "$Nodes\n99999999999", "declares 99999999999 entries"},
      {"$Nodes\n5", "$Nodes\n4", "declares 4 entries, but has 5"},
      {"2.0e0", "2,0", "line 15: expected a finite coordinate"},
      {"2.0e0", "nan", "found \"nan\""},
      {"7 9 9 9", "3 9 9 9", "node 3 is listed twice"},
      {"3 0 1 0.5", "4 0 1 0.5", "has the node 3"},
      {"3 0 1 0.5", "3 0 1 0.7", "z runs from 0.5 to 0.7"},
      {"3 0 1 0.5", "3 4 2 0.5", "sample.msh: Cell 0"},
      {"8 2 2 5 1 40 12 3", "8 3 2 5 1 40 12 3 7", "has 1 quadrilaterals"},
      {"8 2 2 5 1 40 12 3", "8 2 2 5 1 40 12 3 7", "follows the element's 3 nodes"},
      {"8 2 2 5 1 40 12 3", "8 4 2 5 1 40 12 3 7", "read_gmsh<3>"},
  }));
  CHECK_THROWS_WITH(parsed(replaced(rectangle, from, to)), Contains(message));
}

TEST_CASE("A missing MSH file or one of another dimension is refused", "[gmsh]") {
  const ScratchFolder folder;
  CHECK_THROWS_WITH(gf::read_gmsh<2>(folder / "absent.msh"),
                    Contains("absent.msh") && Contains("No such file"));
  CHECK_THROWS_WITH(gf::read_gmsh<2>(folder / "."), Contains("folder"));
  CHECK_THROWS_WITH(parsed<3>(rectangle), Contains("no tetrahedra") && Contains("Physical Volume"));
}

TEST_CASE("An MSH file that is cut short anywhere is refused", "[gmsh]") {
  const std::string text = rectangle;
  for (std::size_t length = 0; length < text.find("\n$NodeData"); ++length) {
    REQUIRE_THROWS_AS(parsed(text.substr(0, length)), gf::Error);
  }
}

/// One second-order triangle in MSH 4.1, with a named side and parametric nodes.
std::string modern_triangle(std::optional<std::endian> binary, std::uint64_t nodes = 6) {
  std::string bytes;
  const auto put = [&](auto... numbers) {
    const auto one = [&](auto number) {
      std::string own;
      gf::detail::append_little_endian(own, number);
      bytes += binary == std::endian::big ? std::string(own.rbegin(), own.rend()) : own;
    };
    binary ? (one(numbers), ...) : static_cast<void>(bytes += ((fmt::format("{} ", numbers)) + ... + "\n"));
  };
  const auto size = [](int number) { return static_cast<std::uint64_t>(number); };
  bytes = binary ? "$MeshFormat\n4.1 1 8\n" : "$MeshFormat\n4.1 0 8\n";
  if (binary) {
    put(1);
  }
  bytes += "\n$EndMeshFormat\n$PhysicalNames\n1\n1 7 \"floor\"\n$EndPhysicalNames\n$Entities\n";
  put(size(0), size(1), size(0), size(0), 4, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, size(1), 7, size(0));
  bytes += "\n$EndEntities\n$Nodes\n";
  put(size(1), nodes, size(10), size(60), 2, 1, 1, nodes, size(60), size(10), size(30), size(20), size(50),
      size(40));
  for (const auto& [x, y] : {std::pair(0.0, 0.0), {2, 0}, {0, 1}, {1, 0}, {1.2, 0.7}, {0, 0.5}}) {
    put(x, y, 0.0, 0.3, 0.4);
  }
  bytes += "\n$EndNodes\n$Elements\n";
  put(size(2), size(2), size(1), size(2), 1, 4, 8, size(1), size(1), size(60), size(10), size(20));
  put(2, 1, 9, size(1), size(2), size(60), size(10), size(30), size(20), size(50), size(40));
  return bytes + "\n$EndElements\n";
}

TEST_CASE("MSH 4.1 reads as text and in both byte orders, and is refused if cut short", "[gmsh]") {
  const auto binary =
      GENERATE(as<std::optional<std::endian>>(), std::nullopt, std::endian::little, std::endian::big);
  const std::string bytes = modern_triangle(binary);
  CHECK(parsed(bytes).vertices() == std::vector<gf::Vec<2>>{{0, 0}, {2, 0}, {0, 1}});
  CHECK(mesh_checks::facet_counts(parsed(bytes)) == Counts{{"floor", 1}, {"unnamed", 2}});
  CHECK_THROWS_WITH(parsed(modern_triangle(binary, 1'000'000'000)), Contains("declares 1000000000 entries"));
  for (std::size_t length = 0; length + 1 < bytes.size(); ++length) {
    REQUIRE_THROWS_AS(parsed(bytes.substr(0, length)), gf::Error);
  }
}

TEST_CASE("A damaged MSH file gives a mesh or an error that names it", "[gmsh]") {
  std::mt19937 random(3);
  const std::string_view characters = "0123456789-.e$\" \n\xFF";
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = rectangle;
    text[random() % text.size()] = characters[random() % characters.size()];
    try {
      const auto mesh = parsed(text);
      REQUIRE(mesh_checks::total_volume(mesh) > 0);
    } catch (const gf::Error& error) {
      REQUIRE_THAT(error.what(), Contains("sample.msh"));
    }
  }
}

TEST_CASE("Meshes from Gmsh and other codes have their known figures", "[gmsh][shared]") {
  const auto files = shared_files("gmsh");
  if (!files) {
    return;
  }
  const std::filesystem::path& folder = *files;
  const auto check = [](const auto& mesh, int cells, double volume, const Counts& boundaries) {
    CHECK(std::ssize(mesh.cells()) == cells);
    CHECK(mesh_checks::total_volume(mesh) == Approx(volume).epsilon(1e-8));
    CHECK(mesh_checks::facet_counts(mesh) == boundaries);
  };
  for (const std::string format : {"22_text", "22_binary", "41_text", "41_binary", "22_order2"}) {
    check(gf::read_gmsh<2>(folder / ("channel2d_" + format + ".msh")), 164, 0.902,
          {{"inlet", 4}, {"outlet", 4}, {"walls", 38}});
  }
  for (const std::string format : {"22_text", "22_binary", "41_text", "41_binary", "41_order2"}) {
    check(gf::read_gmsh<3>(folder / ("box3d_" + format + ".msh")), 340, 1,
          {{"inlet", 22}, {"outlet", 22}, {"side walls", 60}, {"bottom", 68}, {"top", 68}});
  }
  check(gf::read_gmsh<2>(folder / "tagged_gmsh4.msh"), 80, 0.55, {{"tagged", 8}, {"unnamed", 20}});
  check(gf::read_gmsh<2>(folder / "oriented_squares.msh"), 266, 1, {{"unnamed", 40}});
  check(gf::read_gmsh<2>(folder / "cylinder_stokes.msh"), 293, 48.4504709, {{"unnamed", 47}});
  check(gf::read_gmsh<2>(folder / "t1.msh"), 774, 0.03, {{"#2", 40}, {"unnamed", 40}});
  check(gf::read_gmsh<3>(folder / "quadratic_sphere_tet.msh"), 722, 0.505397059, {{"unnamed", 322}});
  check(gf::read_gmsh<3>(folder / "beams.msh"), 851, 0.12, {{"fixed", 8}, {"unnamed", 400}});
  check(gf::read_gmsh<3>(folder / "nested_cubes.msh"), 520, 1,
        {{"#1", 26}, {"#2", 26}, {"#3", 26}, {"#4", 26}, {"#5", 26}, {"#6", 26}});
  check(gf::read_gmsh<3>(folder / "msh_tetra.msh"), 127, 0.0182792114, {{"unnamed", 128}});
  CHECK_THROWS_WITH(gf::read_gmsh<2>(folder / "mixedtriquad.msh"), Contains("36 quadrilaterals"));
  CHECK_THROWS_WITH(gf::read_gmsh<2>(folder / "square_quads.msh"), Contains("4 quadrilaterals"));
  CHECK_THROWS_WITH(gf::read_gmsh<2>(folder / "tilted_plane.msh"), Contains("z runs from -1 to 1"));
}

}  // namespace
}  // namespace gmsh_test
