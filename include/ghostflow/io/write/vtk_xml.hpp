#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/post/snapshot.hpp>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace ghostflow::detail {

inline std::string xml_attribute(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"\t\n\r").find(c) == std::string_view::npos) {
      escaped += c;
    } else {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return escaped;
}

inline void append_base64(std::string& text, std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::size_t out = text.size();
  text.resize(out + (bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t in = 0; in < bytes.size(); in += 3) {
    const std::size_t present = std::min<std::size_t>(3, bytes.size() - in);
    unsigned group = 0;
    for (std::size_t i = 0; i < present; ++i) {
      group |= unsigned{static_cast<unsigned char>(bytes[in + i])} << (16 - 8 * i);
    }
    for (std::size_t i = 0; i <= present; ++i) {
      text[out++] = digits[group >> (18 - 6 * i) & 63U];
    }
  }
}

/// The data follow their length in bytes, and both are encoded as one stream.
template <class T>
void append_data_array(std::string& xml, std::string_view name, int components,
                       const std::vector<T>& values) {
  const std::uint64_t length = values.size() * sizeof(T);
  std::string bytes(sizeof length + length, '\0');
  std::memcpy(bytes.data(), &length, sizeof length);
  if (length > 0) {
    std::memcpy(bytes.data() + sizeof length, values.data(), length);
  }
  const char* const integer = std::is_signed_v<T> ? "Int" : "UInt";
  const char* const kind = std::is_floating_point_v<T> ? "Float" : integer;
  xml += fmt::format(R"(<DataArray type="{}{}" Name="{}"{} format="binary">)", kind, 8 * sizeof(T), name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "");
  append_base64(xml, bytes);
  xml += "</DataArray>\n";
}

/// A scalar or a vector at each point. VTK's vectors have three components, also in the plane.
template <class T, int D, class Quantity>
void append_point_array(std::string& xml, std::string_view name, const Snapshot<D>& snapshot,
                        const Quantity& quantity) {
  constexpr bool is_scalar = std::is_arithmetic_v<std::invoke_result_t<Quantity, const Sample<D>&>>;
  constexpr int components = is_scalar ? 1 : 3;
  std::vector<T> values;
  values.reserve(components * snapshot.points.size());
  for (const Sample<D>& sample : snapshot.points) {
    const auto value = quantity(sample);
    if constexpr (is_scalar) {
      values.push_back(static_cast<T>(value));
    } else {
      for (int axis = 0; axis < components; ++axis) {
        values.push_back(axis < D ? static_cast<T>(value[axis]) : 0);
      }
    }
  }
  if (!std::ranges::all_of(values, [](T value) { return std::isfinite(value); })) {
    fail(
        "The {} is not finite in the single precision of a VTK frame. Choose units in which it is nearer to "
        "1, or write no frames.",
        name);
  }
  append_data_array(xml, name, components, values);
}

/// VTK's numbers for them.
enum class VtkCell : std::uint8_t {
  line = 3,
  triangle = 5,
  quadratic_triangle = 22,
  quadratic_tetrahedron = 24
};

inline std::string vtk_file_start(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"{1}\" header_type=\"UInt64\">\n<{0}>\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

/// Whether a file begins as those that are written here do. After a power cut it may be empty.
inline bool begins_as_our_vtk(std::string_view head) {
  const auto begins = [&](std::string_view type) { return head.starts_with(vtk_file_start(type)); };
  return head.empty() || begins("Collection") ||
         ((begins("UnstructuredGrid") || begins("PUnstructuredGrid")) &&
          head.find(R"(type="Float64" Name="position")") != std::string_view::npos);
}

/// The text of a .vtu file.
template <int D>
std::string vtu_text(const Snapshot<D>& snapshot, VtkCell cell_type) {
  std::vector<int> offsets(
      snapshot.connectivity.empty() ? 0 : count(snapshot.connectivity) / snapshot.nodes_per_cell);
  for (int cell = 0; cell < count(offsets); ++cell) {
    offsets[cell] = (cell + 1) * snapshot.nodes_per_cell;
  }
  std::string xml = vtk_file_start("UnstructuredGrid");
  xml += fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n", snapshot.points.size(),
                     offsets.size());
  append_point_array<double>(xml, "position", snapshot, [](const Sample<D>& at) { return at.position; });
  xml += "</Points>\n<Cells>\n";
  append_data_array(xml, "connectivity", 1, snapshot.connectivity);
  append_data_array(xml, "offsets", 1, offsets);
  append_data_array(xml, "types", 1,
                    std::vector<std::uint8_t>(offsets.size(), static_cast<std::uint8_t>(cell_type)));
  xml += "</Cells>\n<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
  append_point_array<float>(xml, "velocity", snapshot, [](const Sample<D>& at) { return at.velocity; });
  append_point_array<float>(xml, "pressure", snapshot, [](const Sample<D>& at) { return at.pressure; });
  append_point_array<float>(xml, "vorticity", snapshot,
                            [](const Sample<D>& at) -> Spin<D> { return 2 * axial(at.velocity_gradient); });
  append_point_array<float>(xml, "divergence", snapshot,
                            [](const Sample<D>& at) { return at.velocity_gradient.trace(); });
  xml += "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return xml;
}

/// The text of a .pvtu file that joins such files.
inline std::string pvtu_text(int dimension, const std::vector<std::string>& pieces) {
  const auto array = [](int bits, std::string_view name, int components) {
    return fmt::format("<PDataArray type=\"Float{}\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n", bits, name,
                       components);
  };
  std::string xml = vtk_file_start("PUnstructuredGrid") + "<PPoints>\n" + array(64, "position", 3) +
                    "</PPoints>\n<PPointData Scalars=\"pressure\" Vectors=\"velocity\">\n" +
                    array(32, "velocity", 3) + array(32, "pressure", 1) +
                    array(32, "vorticity", dimension == 2 ? 1 : 3) + array(32, "divergence", 1) +
                    "</PPointData>\n";
  for (const std::string& piece : pieces) {
    xml += fmt::format("<Piece Source=\"{}\"/>\n", xml_attribute(piece));
  }
  return xml + "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace ghostflow::detail
