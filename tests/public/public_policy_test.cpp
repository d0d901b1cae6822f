// Every public name of the policies, used as their authors and users would. Add to it, and change nothing in
// it.

#include <ghostflow/ghostflow.hpp>

#include "support/catch.hpp"

namespace public_policy_test {
namespace {

namespace gf = ghostflow;
using Point = gf::Vec<2>;

struct OwnElement {
  static constexpr int velocity_degree = 2;
  static constexpr int pressure_degree = 1;
  static constexpr bool splits_mesh = false;
  static gf::ElementTerms terms() { return {.interior_penalty = 0, .mixed_penalty = false}; }
};

/// The linear geometry, made again from its parts.
struct OwnGeometry {
  static constexpr const char* name = "OwnGeometry";

  static gf::CutGeometry<2> approximate(const gf::LevelSets<2>& level_sets, const gf::Space<2>& space) {
    const gf::CutGeometry<2> linear = level_sets.cut();
    const gf::CutCell<2>& cut = linear.cuts.at(0);
    const gf::Piece<2, 2>& piece = cut.fluid.at(0);
    const gf::WallPiece<2>& wall = cut.walls.at(0);
    const gf::Barycentric<2>& end = wall.corners[0];
    CHECK((piece[0].sum() == Approx(1) && end.sum() == Approx(1) && wall.normal.norm() == Approx(1)));
    CHECK((wall.level_set < level_sets.size() && level_sets.value(wall.level_set, {0.5, 0.5}) > 0));
    const int node = space.nodes(cut.cell).back();
    CHECK(
        (node < space.size() && space.cells_around(node).size() == 2 && &space.mesh() == &level_sets.mesh()));
    CHECK((space.position(node) - Point(0.5, 0.5)).norm() < 0.5);
    return {.sides = linear.sides,
            .cuts = linear.cuts,
            .shifts = {gf::NodeShift<2>{.node = node, .shift = {0, 0}}}};
  }
};

/// As Global.
struct OwnFacets {
  static gf::FacetChoice select(const gf::FacetInput<2>& input) {
    for (int cell = 0; cell < std::ssize(input.sides); ++cell) {
      const double distance = input.level_sets.distance(input.mesh.cells()[cell][0]);
      REQUIRE(input.level_sets.side(cell, 0) == input.sides[cell]);
      REQUIRE((input.sides[cell] == gf::Side::cut ||
               input.sides[cell] == (distance < 0 ? gf::Side::fluid : gf::Side::solid)));
    }
    CHECK(input.travel > 0);
    const auto& facets = input.mesh.facets();
    const auto inner =
        static_cast<int>(std::ranges::find_if(facets, &gf::Facet<2>::is_interior) - facets.begin());
    return {.facets = {gf::PenalisedFacet{.facet = inner, .velocity = 1, .pressure = 1}},
            .elsewhere = 1,
            .layers = 1};
  }
};

/// As PaperWeights.
struct OwnWeights {
  static gf::FacetWeights on_facet(const gf::FlowScales& flow, const gf::FacetScales& facet) {
    const double nu = flow.viscosity;
    return {.velocity = 0.1 * (nu + 1 / nu) / std::pow(facet.sizes[0], 2),
            .pressure = 0.1 / nu,
            .mixed = 0,
            .interior = 0};
  }
  static double on_cell(const gf::FlowScales& /*flow*/, double /*size*/) { return 0; }
};

/// As Bdf<1>.
struct OwnTime {
  static int levels() { return 1; }
  static int order() { return 1; }
  static std::vector<double> coefficients(std::span<const double> steps) {
    return {1 / steps[0], -1 / steps[0]};
  }
};

struct OwnBackend {
  static gf::Factor factorise(gf::LinearSystem system, gf::FactorUse use) {
    return gf::EigenDirect{.memory_limit = 1e9}.factorise(std::move(system), use);
  }
};

static_assert(gf::ElementPair<OwnElement> && gf::GeometryPolicy<OwnGeometry, 2> &&
              gf::FacetPolicy<OwnFacets, 2> && gf::WeightsPolicy<OwnWeights> && gf::TimeScheme<OwnTime> &&
              gf::LinearBackend<OwnBackend>);

template <class... Policies>
double drag(const Policies&... policies) {
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = {{"left", gf::Velocity<2>{}},
                     {"right", gf::Outflow{}},
                     {"top", gf::Slip{}},
                     {"bottom", gf::Slip{}}},
      .bodies = {{"disc", gf::ball<2>({0.5, 0.5}, 0.25), gf::translation<2>({-1, 0})}}};
  gf::Solver solver{gf::box_mesh<2>({0, 0}, {1, 1}, 0.08), problem, {.time_step = 0.01}, policies...};
  solver.step();
  return solver.load("disc").force.x();
}

using Geometry = gf::AnyGeometry<2>;
using Facets = gf::AnyFacets<2>;

double drag_with(const Geometry& geometry, const Facets& facets, const gf::AnyWeights& weights,
                 const gf::AnyTimeScheme& time = gf::Bdf<1>{}) {
  return drag(geometry, facets, weights, time, gf::AnyBackend(gf::EigenDirect{}));
}

TEST_CASE("public: a user's own policy of each family gives the forces of the one that it imitates") {
  const gf::PaperWeights paper{.gamma_u = 0.1, .gamma_p = 0.1, .grad_div = 0};
  CHECK(drag(OwnElement{}, OwnGeometry{}, OwnFacets{}, OwnWeights{}, OwnTime{}, OwnBackend{}) ==
        Approx(drag_with(gf::Linear{}, gf::Global{}, paper)).epsilon(1e-5));
  CHECK(Geometry(OwnGeometry{}).name() == OwnGeometry::name);
}

TEST_CASE("public: the built-in policies and their parameters") {
  const gf::ScaledWeights scaled{
      .gamma_u = 0.01, .gamma_p = 0.1, .grad_div = 0, .corner_u = 1, .corner_p = 1, .corner_cells = 4};
  const auto usual =
      Approx(drag_with(gf::Isoparametric{.fade = 0.5}, gf::SmoothBand{.far_field = 0}, scaled)).epsilon(0.05);
  CHECK(drag_with(gf::Subdivided<2>{}, gf::NarrowBand{.mesh_size = 0.08}, scaled) == usual);
  CHECK(drag_with(gf::Linear{}, gf::Patchwise{.mesh_size = 0.08}, scaled) == usual);
  CHECK_THROWS_AS(gf::ScaledWeights{.corner_cells = 13}.validate(), gf::Error);
  CHECK((gf::Linear::suits_split_mesh && gf::ScottVogelius<2>::splits_mesh &&
         gf::TaylorHood<3>::pressure_degree == 2));
  CHECK((gf::EqualOrder<1>{.gamma_cip = 2}.terms().interior_penalty == 2 &&
         gf::ScottVogeliusMixed<2>::terms().mixed_penalty));

  const gf::FlowScales flow{
      .viscosity = 1, .speed = 1, .step_travel = 0, .layers = 1, .needs_grad_div = false};
  const gf::FacetScales facet{.sizes = {1, 1}, .heights = {1, 1}, .corner_distance = HUGE_VAL};
  CHECK(scaled.on_facet(flow, facet) == gf::FacetWeights{0.02, 0.05, 0.1, 0.5});
}

/// As Global, for a disc that crosses 0.01 in a step.
struct Watchful {
  static gf::FacetChoice select(const gf::FacetInput<2>& input) {
    CHECK(std::ranges::max(input.local_travel) == Approx(input.travel).epsilon(0.01));
    return {.elsewhere = 1};
  }
};

struct WatchfulWeights : OwnWeights {
  static gf::FacetWeights on_facet(const gf::FlowScales& flow, const gf::FacetScales& facet) {
    if (flow.rate <= 0 || flow.degree != 2 || facet.corner_motion != 0 || facet.wall_motion > 1 ||
        facet.reach < std::abs(facet.depth) - 1e-12 || facet.depth > 0.25 || facet.step_travel > 0.0101) {
      throw gf::Error("The scales are not those of the disc.");
    }
    return OwnWeights::on_facet(flow, facet);
  }
};

TEST_CASE("public: what policies learn of the walls nearby") {
  CHECK(drag(Watchful{}, WatchfulWeights{}) == Approx(drag(gf::Global{}, gf::PaperWeights{})));
}

TEST_CASE("public: a backend on its own") {
  for (const auto use : {gf::FactorUse::kept, gf::FactorUse::passing, gf::FactorUse::exact}) {
    gf::SparseRows matrix(2, 2);
    matrix.insert(0, 0) = 2;
    matrix.insert(1, 1) = 4;
    matrix.makeCompressed();
    std::array<double, 2> values{2, 2};
    OwnBackend::factorise({.matrix = matrix,
                           .points = Eigen::MatrixXd::Identity(2, 2),
                           .symmetric = true,
                           .columns = 1,
                           .held = {}},
                          use)(values.data());
    CHECK((values[0] == Approx(1) && values[1] == Approx(0.5)));
  }
}

}  // namespace
}  // namespace public_policy_test
