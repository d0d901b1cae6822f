// Walls that line up with each other or with the mesh, and walls that slip.

#include "support/flows.hpp"

namespace wall_kinds_test {
namespace {

using namespace flows;
using Catch::Contains;
using Space = gf::Vec<3>;

template <int D, class... Policies>
gf::Solver<D> solved(const gf::Mesh<D>& mesh, const gf::Problem<D>& problem, const Policies&... policies) {
  gf::Solver solver(mesh, problem, {.on_warning = [](const std::string& message) { FAIL(message); }},
                    gf::Steady{}, policies...);
  solver.step();
  return solver;
}

template <int D>
void check_wall_data_add_up(const gf::Solver<D>& solver, const std::string& name, const gf::Vec<D>& centre) {
  gf::Load<D> sum;
  double size = 0;
  for (const gf::SurfacePoint<D>& point : gf::surface(solver, name)) {
    const gf::Vec<D> force = point.area * (point.pressure * point.normal + point.shear);
    sum.force += force;
    sum.torque += gf::detail::cross(gf::Vec<D>(point.position - centre), force);
    size += force.norm();
    REQUIRE(std::abs(point.shear.dot(point.normal)) <=
            1e-12 * (std::abs(point.pressure) + point.shear.norm()));
  }
  CHECK((sum.force - solver.load(name).force).norm() < 1e-12 * size);
  CHECK(gf::detail::magnitude(gf::Spin<D>(sum.torque - solver.load(name).torque)) < 1e-12 * size);
}

TEST_CASE("blocks whose faces share planes each get their own buoyancy, however they meet the facets") {
  Random random(16);
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 1.0 / 16, {.lattice = gf::Lattice::squares});
  for (int trial = 0; trial < 6; ++trial) {
    // The first one's top is in the plane of the second one's bottom, and of the third one's top.
    const double level = trial < 2 ? 0.5 : random(0.45, 0.55);
    gf::Problem<2> problem{.fluid = {.viscosity = 1},
                           .boundaries = all_sides(mesh),
                           .bodies = {{"a", gf::box<2>({0.25, level - 0.25}, {0.5, level})},
                                      {"b", gf::box<2>({0.75, level}, {1.25, level + 0.25})},
                                      {"c", gf::box<2>({1.5, level - 0.25}, {1.75, level})}},
                           .body_force = gf::VectorField<2>(0, -1)};
    if (trial % 2 == 1) {
      std::ranges::reverse(problem.bodies);
    }
    const auto solver = solved(mesh, problem);
    CAPTURE(trial);
    CHECK((solver.load("a").force - Point(0, 0.0625)).norm() < exact);
    CHECK((solver.load("b").force - Point(0, 0.125)).norm() < exact);
    CHECK((solver.load("c").force - Point(0, 0.0625)).norm() < exact);
  }
}

TEST_CASE("in 3D, cylinders whose ends share planes each get their own buoyancy") {
  const auto mesh = gf::box_mesh<3>({0, 0, 0}, {2, 1, 1}, 0.1);
  const auto solver =
      solved<3>(mesh, {.fluid = {.viscosity = 1e-6},
                       .boundaries = all_sides(mesh),
                       .bodies = {{"a", gf::cylinder<3>({0.5, 0.5, 0.25}, {0.5, 0.5, 0.75}, 0.3)},
                                  {"b", gf::cylinder<3>({1.5, 0.5, 0.25}, {1.5, 0.5, 0.75}, 0.25)}},
                       .body_force = gf::VectorField<3>(0, 0, -10)});
  CHECK(solver.load("a").force.z() == Approx(10 * pi * 0.09 * 0.5).epsilon(0.01));
  CHECK(solver.load("b").force.z() == Approx(10 * pi * 0.0625 * 0.5).epsilon(0.01));
  CHECK(solver.velocity({1, 0.5, 0.5}).norm() < 1e-8);
}

TEST_CASE("a duct that ends on the inlet and the outlet leaves them open, as a box or as one level set") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.0625);
  const auto inflow = [](const Point& x) { return Point(std::max(0.0, (x.y() - 0.27) * (0.77 - x.y())), 0); };
  const gf::Shape<2> one_piece = [](const Point& x) {
    return std::max(std::abs(x.x() - 1) - 1, std::abs(x.y() - 0.52) - 0.25);
  };
  for (const auto& duct :
       {~gf::box<2>({0, 0.27}, {2, 0.77}), ~gf::box<2>({1e-6, 0.27}, {2 - 1e-6, 0.77}), one_piece}) {
    const auto open =
        solved<2>(mesh, {.fluid = {.viscosity = 1},
                         .boundaries = {{"left", gf::Velocity<2>{inflow}}, {"right", gf::Outflow{}}},
                         .bodies = {{"duct", duct}}});
    CHECK(open.velocity({1.5, 0.52}).x() == Approx(0.0625).epsilon(1e-3));
    CHECK(open.load("duct").force.x() == Approx(2).epsilon(1e-3));
  }
  const auto periodic = solved<2>(gf::box_mesh<2>({0, 0}, {2, 1}, 0.0625, {.periodic = true}),
                                  {.fluid = {.viscosity = 1},
                                   .boundaries = {{"left", gf::Periodic{"right"}}},
                                   .bodies = {{"duct", ~gf::box<2>({0, 0.27}, {2, 0.77})}},
                                   .body_force = gf::VectorField<2>(2, 0)});
  CHECK(periodic.velocity({0.01, 0.52}).x() == Approx(0.0625).epsilon(1e-5));
}

TEST_CASE("a wall on a side with no condition stays, and one that hides an inlet is reported") {
  const auto mesh = unit_square(8);
  for (const double beyond : {0.0, 1e-6}) {
    const auto tank = solved<2>(mesh, {.fluid = {.viscosity = 1},
                                       .bodies = {{"tank", ~gf::box<2>({0, -beyond}, {1 + beyond, 1})}},
                                       .body_force = gf::VectorField<2>(0, -1)});
    CHECK(tank.load("tank").force.y() == Approx(-1));
  }

  std::string said;
  gf::Problem<2> problem{.fluid = {.viscosity = 1},
                         .boundaries = {{"left", gf::Velocity<2>{{1, 0}}}, {"right", gf::Outflow{}}},
                         .bodies = {{"duct", ~gf::box<2>({0.02, 0.2}, {2, 0.8})}}};
  const gf::Settings settings{.time_step = 0.1,
                              .on_warning = [&](const std::string& message) { said += message; }};
  const gf::Solver shut(mesh, problem, settings);
  CHECK_THAT(said, Contains("\"left\"") && Contains("hides"));

  problem.bodies[0] = {"duct", ~gf::box<2>({0, 0.2}, {2, 0.8}),
                       [](double t) { return Point(std::pow(std::max(0.0, t - 0.5), 2), 0); }};
  gf::Solver late_piston(mesh, problem, settings);
  CHECK_THROWS_WITH(gf::run(late_piston, 1), Contains("has moved off"));
}

TEST_CASE("a floor that lies within a cell of a slip side has Couette's shear") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.1);
  const gf::VectorField<2> shear = [](const Point& x) { return Point(x.y() - 0.04, 0); };
  gf::Problem<2> problem{.fluid = {.viscosity = 2},
                         .boundaries = all_sides(mesh, shear),
                         .bodies = {{"floor", gf::half_space<2>({0, 0.04}, {0, 1})}}};
  std::ranges::find(problem.boundaries, "bottom", &gf::Boundary<2>::name)->condition = gf::Slip{};
  CHECK(solved(mesh, problem).load("floor").force.x() == Approx(2).epsilon(1e-5));
}

TEST_CASE("a container that loses its walls to the mesh's sides is reported") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.1);
  const gf::Shape<2> tank = ~gf::box<2>({0, 0}, {1, 1});
  const auto said_of = [&](const gf::Motion<2>& motion) {
    std::string said;
    const gf::Solver<2> solver(
        mesh,
        {.fluid = {.viscosity = 1},
         .boundaries = all_sides(mesh, gf::VectorField<2>(1, 0)),
         .bodies = {{"tank", tank, motion}}},
        {.time_step = 1e-3, .on_warning = [&](const std::string& message) { said += message; }});
    return said;
  };
  CHECK_THAT(said_of({}), Contains("no effect and no load"));
  CHECK_THAT(said_of(gf::translation<2>({1, 0})), Contains("moves out of the mesh"));
}

TEST_CASE("a cell whose vertices all lie on a container's wall is fluid") {
  for (const double half : {0.25, 0.3}) {
    const gf::Shape<2> container = [=](const Point& x) {
      return (x - Point(0.5, 0.5)).cwiseAbs().maxCoeff() - half;
    };
    CHECK(measure<2>(unit_square(20), container, {}, gf::Linear{}).fluid ==
          Approx(4 * half * half).epsilon(exact));
  }
}

TEST_CASE("wall data add up to the load, at corners too") {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, 0.1);
  const gf::Body<2> block{"block", gf::box<2>({-0.3, -0.2}, {0.4, 0.3}),
                          gf::translation<2>({1, 0.5}) + gf::rotation<2>({.angular_velocity = 2})};
  const auto plane =
      solved<2>(mesh, {.fluid = {.viscosity = 1}, .boundaries = all_sides(mesh), .bodies = {block}});
  check_wall_data_add_up(plane, "block", Point(0, 0));
  check_wall_data_add_up(plane, "top", Point(0, 0));

  const auto room = gf::box_mesh<3>({-1, -1, -1}, {1, 1, 1}, 0.25);
  const gf::Body<3> cube{"cube", gf::box<3>({-0.4, -0.4, -0.4}, {0.4, 0.4, 0.4}),
                         gf::translation<3>({1, 0.5, 0})};
  check_wall_data_add_up(
      solved<3>(room, {.fluid = {.viscosity = 1}, .boundaries = all_sides(room), .bodies = {cube}}), "cube",
      Space(0, 0, 0));
}

gf::Problem<2> disc_in_cup(gf::Wall disc, gf::Wall cup, const gf::Motion<2>& motion) {
  return {.fluid = {.viscosity = 1},
          .bodies = {{.name = "disc", .shape = gf::ball<2>({0, 0}, 0.5), .motion = motion, .wall = disc},
                     {.name = "cup", .shape = ~gf::ball<2>({0, 0}, 1), .wall = cup}},
          .equations = gf::Equations::stokes};
}

TEST_CASE("a round wall that slips has no shear") {
  const auto mesh = gf::box_mesh<2>({-1.1, -1.1}, {1.1, 1.1}, 0.08);
  const auto spin = gf::rotation<2>({.angular_velocity = 1});
  const double couette = 4 * pi * 0.25 / 0.75;

  const auto in_slipping_cup = solved(mesh, disc_in_cup(gf::Wall::no_slip, gf::Wall::slip, spin));
  CHECK(std::abs(in_slipping_cup.load("disc").torque) < 1e-3 * couette);
  CHECK(in_slipping_cup.velocity({0.95, 0}).y() == Approx(0.95).epsilon(2e-3));

  const auto slipping_disc = solved(mesh, disc_in_cup(gf::Wall::slip, gf::Wall::no_slip, spin));
  CHECK(std::abs(slipping_disc.load("cup").torque) < 1e-3 * couette);

  CHECK_THROWS_WITH(solved(mesh, disc_in_cup(gf::Wall::slip, gf::Wall::slip, spin)),
                    Contains("against turning"));
}

TEST_CASE("a disc and a sphere that slip have the drags of Stokes's solutions") {
  // ψ = (A r³ + B r ln r + C r + D/r) sin θ with no shear at r = a gives 4π/(ln(b/a) − (b⁴ − a⁴)/(2(b⁴ +
  // a⁴))).
  const auto disc = solved(gf::box_mesh<2>({-1.1, -1.1}, {1.1, 1.1}, 0.08),
                           disc_in_cup(gf::Wall::slip, gf::Wall::no_slip, gf::translation<2>({1, 0})));
  const double drag = 4 * pi / (std::numbers::ln2 - 15.0 / 34);
  CHECK(disc.load("disc").force.x() == Approx(-drag).epsilon(2e-3));
  CHECK(disc.load("cup").force.x() == Approx(drag).epsilon(2e-3));
  check_wall_data_add_up(disc, "disc", Point(0, 0));

  // Haberman and Sayre's bubble in a sphere: 4πa (1 + 3λ⁵/2)/(1 − 3λ/2 + 3λ⁵/2 − λ⁶), with λ = a/b.
  const auto sphere = solved<3>(gf::box_mesh<3>({-1.1, -1.1, -1.1}, {1.1, 1.1, 1.1}, 0.18),
                                {.fluid = {.viscosity = 1},
                                 .bodies = {{.name = "bubble",
                                             .shape = gf::ball<3>({0, 0, 0}, 0.5),
                                             .motion = gf::translation<3>({1, 0, 0}),
                                             .wall = gf::Wall::slip},
                                            {"shell", ~gf::ball<3>({0, 0, 0}, 1)}},
                                 .equations = gf::Equations::stokes});
  CHECK(sphere.load("bubble").force.x() ==
        Approx(-2 * pi * (1 + 1.5 / 32) / (0.25 + 1.5 / 32 - 1.0 / 64)).epsilon(0.03));
}

TEST_CASE("a free body that slips takes the velocity at which its load balances the force on it") {
  const auto mesh = gf::box_mesh<2>({-1.1, -1.1}, {1.1, 1.1}, 0.08);
  auto problem = disc_in_cup(gf::Wall::slip, gf::Wall::no_slip, {});
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 1, .force = {3, 0}};
  CHECK_THROWS_WITH(solved(mesh, problem), Contains("Fix its rotation"));
  problem.bodies[0].dynamics->rotation = gf::Fixed{};
  const auto solver = solved(mesh, problem);
  CHECK(solver.load("disc").force.x() == Approx(-3).epsilon(1e-6));
  CHECK(solver.kinematics("disc").velocity.x() ==
        Approx(3 * (std::log(2) - 15.0 / 34) / (4 * pi)).epsilon(2e-3));
}

TEST_CASE("in 3D, the fluid in a mesh of a sphere that slips turns with a ball") {
  const auto cube = gf::box_mesh<3>({-1, -1, -1}, {1, 1, 1}, 0.25, {.lattice = gf::Lattice::plain});
  std::vector<Space> vertices = cube.vertices();
  for (Space& x : vertices) {
    const double level = x.cwiseAbs().maxCoeff();
    x *= level > 0 ? std::lerp(1.0, level / x.norm(), level) : 1;
  }
  gf::NamedFacets<3> rim{.name = "rim"};
  for (const gf::Facet<3>& facet : cube.facets()) {
    if (!facet.is_interior()) {
      rim.facets.push_back(facet.vertices);
    }
  }
  const auto solver = solved<3>(
      {vertices, cube.cells(), {rim}},
      {.fluid = {.viscosity = 1},
       .boundaries = {{"rim", gf::Slip{}}},
       .bodies = {{"ball", gf::ball<3>({0, 0, 0}, 0.5), gf::rotation<3>({.angular_velocity = {0, 0, 1}})}},
       .equations = gf::Equations::stokes});
  // With no slip the torque is 3.59.
  CHECK(std::abs(solver.load("ball").torque.z()) < 0.07);
  CHECK(solver.velocity({0.9, 0, 0}).y() == Approx(0.9).epsilon(0.03));
}

}  // namespace
}  // namespace wall_kinds_test
