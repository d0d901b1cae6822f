#include "support/flows.hpp"

namespace neighbourhood_test {
namespace {

using namespace flows;

/// Notes what a policy sees.
struct Watcher {
  std::vector<double>* distances;
  gf::CutGeometry<2>* geometry;

  [[nodiscard]] gf::CutGeometry<2> approximate(const gf::LevelSets<2>& level_sets,
                                               const gf::Space<2>& space) const {
    distances->clear();
    for (int vertex = 0; vertex < std::ssize(level_sets.mesh().vertices()); ++vertex) {
      distances->push_back(level_sets.distance(vertex));
    }
    return *geometry = gf::Isoparametric{}.approximate(level_sets, space);
  }
};

TEST_CASE("many bodies cut the mesh as their union does, though each is sampled only near itself") {
  Random random(GENERATE(1, 2, 3));
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.01);
  gf::Problem<2> apart{.fluid = {.viscosity = 1}, .boundaries = all_sides(mesh), .start = gf::Rest{}};
  gf::Problem<2> united = apart;
  for (int i = 0; i < 24; ++i) {
    const Point centre(random(0.05, 0.6), random(0.05, 0.95));
    const Point half(random(0.02, 0.05), random(0.02, 0.05));
    const gf::Shape<2> shape =
        i % 3 == 0 ? gf::box<2>(centre - half, centre + half) : gf::ball<2>(centre, half.x());
    apart.bodies.push_back({std::to_string(i), shape});
    united.bodies = {{"all", i == 0 ? shape : united.bodies[0].shape | shape}};
  }
  std::array<std::vector<double>, 2> distances;
  std::array<gf::CutGeometry<2>, 2> cuts;
  for (int k = 0; k < 2; ++k) {
    const gf::Solver solver(mesh, k == 0 ? apart : united,
                            {.time_step = 1, .on_warning = [](const std::string&) {}},
                            gf::AnyGeometry<2>(Watcher{&distances[k], &cuts[k]}));
  }
  REQUIRE(distances[0].size() == mesh.vertices().size());
  for (std::size_t vertex = 0; vertex < distances[0].size(); ++vertex) {
    REQUIRE(distances[0][vertex] == Approx(distances[1][vertex]).margin(1e-14));
  }
  REQUIRE(cuts[0].sides == cuts[1].sides);
  for (std::size_t i = 0; i < cuts[0].cuts.size(); ++i) {
    REQUIRE(cuts[0].cuts[i].walls.size() == cuts[1].cuts[i].walls.size());
    REQUIRE(cuts[0].cuts[i].walls[0].level_set == cuts[1].cuts[i].walls[0].level_set);
  }
  CHECK(cuts[0].shifts.size() == cuts[1].shifts.size());
}

}  // namespace
}  // namespace neighbourhood_test
