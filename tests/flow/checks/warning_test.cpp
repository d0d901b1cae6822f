#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace warning_test {
namespace {

using namespace flows;
using Catch::Contains;

struct Warnings {
  std::vector<std::string> said;

  gf::Settings settings(double time_step) {
    return {.time_step = time_step,
            .on_warning = [this](const std::string& message) { said.push_back(message); }};
  }
};

template <class... Policies>
std::vector<std::string> warnings_about(const gf::Shape<2>& shape, const Policies&... policies) {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  Warnings warnings;
  const gf::Solver solver(
      mesh, {.fluid = {.viscosity = 1}, .boundaries = all_sides(mesh), .bodies = {{"kite", shape}}},
      warnings.settings(1), policies...);
  return warnings.said;
}

TEST_CASE("walls that slide within a cell of each other are reported, and those that move as one are not") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  const auto warnings_with = [&](double gap, const gf::Motion<2>& first, const gf::Motion<2>& second) {
    Warnings warnings;
    const gf::Solver solver(mesh,
                            {.fluid = {.viscosity = 1},
                             .boundaries = all_sides(mesh),
                             .bodies = {{"wheel", gf::ball<2>({0.3, 0.5}, 0.2), first},
                                        {"shoe", gf::ball<2>({0.65 + gap, 0.5}, 0.15), second}}},
                            warnings.settings(0.01));
    return warnings.said;
  };
  const auto spin = gf::rotation<2>({.centre = {0.3, 0.5}, .angular_velocity = 1});
  const auto tight = warnings_with(0.005, spin, {});
  REQUIRE(tight.size() == 1);
  CHECK_THAT(tight[0], Contains(R"("wheel" and "shoe")"));
  CHECK(warnings_with(0.06, spin, {}).empty());
  CHECK(warnings_with(0.005, spin, spin).empty());
}

TEST_CASE("a gap of under a cell at the mesh's boundary is reported, and a body that rests there is not") {
  CHECK(warnings_about(gf::ball<2>({0.5, 0.26}, 0.2)).empty());
  CHECK(warnings_about(gf::ball<2>({0.5, 0.19}, 0.2)).empty());
  CHECK(warnings_about(gf::box<2>({0.3, 0}, {0.7, 0.3})).empty());
  const auto tight = warnings_about(gf::ball<2>({0.5, 0.21}, 0.2));
  REQUIRE(tight.size() == 1);
  CHECK_THAT(tight[0], Contains(R"(gap between "kite" and the boundary "bottom")"));
}

TEST_CASE("a level set that the cells misplace is reported, and its root is not") {
  const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, 0.16);
  const double area = 3.9138 * 0.25;  // 4 Γ(9/8)²/Γ(5/4) for each unit square
  for (const double power : {1.0, 0.125}) {
    const gf::Shape<2> shape = [=](const Point& x) {
      return 1 - std::pow((2 * x.array()).pow(8).sum(), power);
    };
    Warnings warnings;
    gf::Solver solver(mesh,
                      {.fluid = {.viscosity = 1},
                       .boundaries = all_sides(mesh),
                       .bodies = {{"block", shape}},
                       .body_force = gf::VectorField<2>(0, -1)},
                      warnings.settings(0.1));
    solver.step();
    const bool is_right = std::abs(solver.load("block").force.y() / area - 1) < 0.04;
    CHECK(is_right == (power < 1));
    REQUIRE(warnings.said.size() == (is_right ? 0 : 1));
    CHECK((is_right || warnings.said[0].find("misplace the wall of \"block\"") != std::string::npos));
  }
}

TEST_CASE("a step in which a wall crosses several cells is reported, unless the fluid goes along") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.05);
  const auto reports = [&](double time_step, double stream) {
    const auto along = [=](const Point&, double) { return Point(stream, 0); };
    Warnings warnings;
    gf::Solver<2> solver(mesh,
                         {.fluid = {.viscosity = 1},
                          .boundaries = all_sides<2>(mesh, along),
                          .bodies = {{"disc", gf::ball<2>({0.7, 0.5}, 0.25), gf::translation<2>({1, 0})}}},
                         warnings.settings(time_step));
    solver.step();
    return std::ranges::count_if(warnings.said, [](const std::string& said) {
      return said.find("cells in a step") != std::string::npos;
    });
  };
  CHECK(reports(0.12, 0) == 1);
  CHECK(reports(0.04, 0) == 0);
  CHECK(reports(0.12, 1) == 0);
}

TEST_CASE("flow through a solid is reported, and a wall that is tight is not") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.05);
  const auto warnings_with = [&](double far_field) {
    Warnings warnings;
    gf::Solver<2> solver(mesh,
                         {.fluid = {.viscosity = 1},
                          .boundaries = {{"left", gf::Traction<2>{{100, 0}}},
                                         {"right", gf::Outflow{}},
                                         {"top", gf::Slip{}},
                                         {"bottom", gf::Slip{}}},
                          .bodies = {{"dam", gf::box<2>({0.7, -1}, {0.9, 2})}}},
                         warnings.settings(0), gf::Steady{}, gf::SmoothBand{.far_field = far_field});
    solver.step();
    return warnings.said;
  };
  const auto leaking = warnings_with(0.01);
  REQUIRE(leaking.size() == 1);
  CHECK_THAT(leaking[0], Contains("through the solid of \"dam\""));
  CHECK(warnings_with(0).empty());
}

TEST_CASE("corners that make a small load waver are reported, and those in viscous flow are not") {
  const auto mesh = gf::box_mesh<2>({-1.3, -1.3}, {1.3, 1.3}, 0.1);
  const auto warnings_at = [&](double viscosity) {
    Warnings warnings;
    gf::Solver<2> solver(mesh,
                         {.fluid = {.viscosity = viscosity},
                          .boundaries = all_sides(mesh),
                          .bodies = {{"block", gf::box<2>({-0.5, -0.5}, {0.5, 0.5}),
                                      gf::rotation<2>({.angular_velocity = 2})}}},
                         warnings.settings(0.01));
    solver.step();
    return warnings.said;
  };
  CHECK(warnings_at(1).empty());
  const auto thin = warnings_at(1e-3);
  REQUIRE(thin.size() == 1);
  CHECK_THAT(thin[0], Contains("\"block\" may waver"));
}

TEST_CASE("a smooth wall whose boundary layer the cells miss is reported if its load is small") {
  const auto mesh = gf::box_mesh<2>({-1.3, -1.3}, {1.3, 1.3}, 0.125);
  const auto warnings_at = [&](double viscosity) {
    Warnings warnings;
    gf::Solver<2> solver(mesh,
                         {.fluid = {.viscosity = viscosity},
                          .boundaries = all_sides(mesh),
                          .bodies = {{"cam", gf::ellipsoid<2>({0, 0}, {0.5, 0.35}),
                                      gf::rotation<2>({.angular_velocity = 2})}}},
                         warnings.settings(0.15));
    solver.step();
    return warnings.said;
  };
  CHECK(warnings_at(0.1).empty());
  const auto thin = warnings_at(1e-3);
  REQUIRE(thin.size() == 1);
  CHECK_THAT(thin[0], Contains("its boundary layer"));
}

TEST_CASE("a thin round edge that moves in short steps is reported, and a thick or a square one is not") {
  const auto mesh = gf::box_mesh<2>({-1.3, -1.3}, {1.3, 1.3}, 0.1);
  const auto is_reported = [&](const gf::Shape<2>& shape, double time_step) {
    Warnings warnings;
    gf::Solver<2> solver(mesh,
                         {.fluid = {.viscosity = 0.02},
                          .boundaries = all_sides(mesh),
                          .bodies = {{"blade", shape, gf::rotation<2>({.angular_velocity = 2})}}},
                         warnings.settings(time_step));
    gf::run(solver, 10 * time_step);
    return std::ranges::any_of(warnings.said,
                               [](const std::string& words) { return Contains("round edge").match(words); });
  };
  CHECK(is_reported(gf::capsule<2>({-0.5, 0}, {0.5, 0}, 0.06), 0.004));
  CHECK_FALSE(is_reported(gf::capsule<2>({-0.5, 0}, {0.5, 0}, 0.06), 0.08));
  CHECK_FALSE(is_reported(gf::capsule<2>({-0.5, 0}, {0.5, 0}, 0.22), 0.004));
  CHECK_FALSE(is_reported(gf::box<2>({-0.5, -0.06}, {0.5, 0.06}), 0.004));
}

TEST_CASE("a free body outside the mesh is reported") {
  const auto mesh = unit_square(12);
  Warnings warnings;
  const gf::Solver<2> solver(mesh,
                             {.fluid = {.viscosity = 1},
                              .boundaries = all_sides(mesh),
                              .bodies = {{.name = "leaf",
                                          .shape = gf::sheet({{9, 0}, {10, 0}}),
                                          .dynamics = gf::Dynamics<2>{.density = 1}}}},
                             warnings.settings(0.1));
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("\"leaf\" has no wall in the fluid"));
}

TEST_CASE("a free body that starts within the contact gap is reported, since contact moves it") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  const gf::Velocity<2> stream{{1, 0}};
  Warnings warnings;
  const auto rise_in_stream = [&](double gap, double contact_gap) {
    warnings.said.clear();
    gf::Settings settings = warnings.settings(0.01);
    settings.contact_gap = contact_gap;
    gf::Solver<2> solver(
        mesh,
        {.fluid = {.viscosity = 1},
         .boundaries = {{"left", stream}, {"right", stream}, {"top", gf::Slip{}}, {"bottom", gf::Slip{}}},
         .bodies = {{.name = "bead",
                     .shape = gf::ball<2>({0.5, 0.2 + gap}, 0.2),
                     .dynamics = gf::Dynamics<2>{.density = 1, .velocity = {1, 0}}}}},
        settings);
    gf::run(solver, 0.03);
    return solver.kinematics("bead").velocity.y();
  };
  CHECK(rise_in_stream(0.03, 0.06) > 0.01);
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0],
             Contains("\"bead\" starts 0.03 from another wall, and contact keeps it 0.06 away"));
  for (const double contact_gap : {0.02, 0.03}) {
    CHECK(std::abs(rise_in_stream(0.03, contact_gap)) < 1e-3);
    CHECK(warnings.said.empty());
  }
}

TEST_CASE("a free body that only just overlaps a floor is reported, and one that is half in it is not") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.05, {.lattice = gf::Lattice::squares});
  const double floor = GENERATE(0.0, 0.21);
  const auto reports_at = [&](double height) {
    gf::Problem<2> problem{
        .fluid = {.viscosity = 1},
        .boundaries = {{"left", gf::Outflow{}},
                       {"right", gf::Outflow{}},
                       {"top", gf::Slip{}},
                       {"bottom", gf::Slip{}}},
        .bodies = {{.name = "bead",
                    .shape = gf::ball<2>({0.5, floor + height + 0.2}, 0.2),
                    .dynamics = gf::Dynamics<2>{.mass = 0.25,
                                                .inertia = 0.005,
                                                .centre_of_mass = Point(0.5, floor + height + 0.2)}}},
        .start = gf::Rest{}};
    if (floor > 0) {
      problem.bodies.push_back({"floor", gf::box<2>({-1, -1}, {2, floor})});
    }
    Warnings warnings;
    const gf::Solver<2> solver(mesh, problem, warnings.settings(0.01));
    return std::ranges::count_if(warnings.said, [](const std::string& said) {
      return said.find("pass right through") != std::string::npos;
    });
  };
  CHECK(reports_at(-0.015) == 1);
  CHECK(reports_at(-0.2) == 0);
  CHECK(reports_at(0.03) == 0);
}

TEST_CASE("coarse cells at a thin tip are reported, unless the fluid is at rest there") {
  const gf::Shape<2> plate = gf::sheet({{-0.5, 0}, {0.5, 0}});
  Warnings warnings;
  const auto drag_of = [&](const gf::Shape<2>& shape, double size, double speed) {
    warnings.said.clear();
    const auto mesh = gf::box_mesh<2>({-1, -1}, {1, 1}, size);
    gf::Solver<2> solver(
        mesh,
        {.fluid = {.viscosity = 1},
         .boundaries = all_sides(mesh),
         .bodies = {{.name = "plate", .shape = shape, .wall_velocity = gf::VectorField<2>(Point(0, speed))}},
         .body_force = gf::VectorField<2>(Point(-9.81, 0)),
         .equations = gf::Equations::stokes},
        warnings.settings(0), gf::Steady{});
    solver.step();
    return -solver.load("plate").force.y();
  };
  const double by_boundary_elements = 61.42912;
  CHECK(drag_of(plate, 0.125, 1) != Approx(by_boundary_elements).epsilon(0.1));
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("thin tip of \"plate\"") && Contains("adapt's corner"));
  CHECK(drag_of(plate, 0.0625, 1) == Approx(by_boundary_elements).epsilon(0.1));
  CHECK(warnings.said.empty());
  drag_of(gf::box<2>({-0.5, -0.01}, {0.5, 0.01}), 0.125, 1);
  CHECK(warnings.said.size() == 1);
  drag_of(gf::box<2>({-0.5, -0.2}, {0.5, 0.2}), 0.125, 1);
  CHECK(warnings.said.empty());
  drag_of(plate, 0.125, 0);
  CHECK(warnings.said.empty());
}

TEST_CASE("a motion that jumps is refused, and one that the step does not resolve is reported") {
  const auto mesh = unit_square(12);
  Warnings warnings;
  const auto solver_with = [&](const gf::Motion<2>& motion) {
    return gf::Solver<2>(mesh,
                         {.fluid = {.viscosity = 1},
                          .boundaries = all_sides(mesh),
                          .bodies = {{"kite", gf::ellipsoid<2>({0.5, 0.5}, {0.25, 0.2}), motion}}},
                         warnings.settings(0.05));
  };
  for (const double when : {0.07, 0.1}) {
    auto shifted = solver_with([=](double t) { return Point(0.1 * t, t > when ? 0.01 : 0); });
    CHECK_THROWS_WITH(gf::run(shifted, 0.2), Contains("jumps by 0.01"));
    auto turned = solver_with(gf::turning<2>({0.5, 0.5}, [=](double t) { return t > when ? 0.1 : 0; }));
    CHECK_THROWS_WITH(gf::run(turned, 0.2), Contains("jumps by"));
  }
  double latest = 0;
  auto controlled = solver_with([&](double) { return Point(0, latest); });
  CHECK_THROWS_WITH(gf::run(controlled, 0.2, [&](const gf::Solver<2>&) { latest += 0.01; }),
                    Contains("controller"));

  auto reversed = solver_with([](double t) { return Point(0.2 * std::abs(t - 0.12), 0); });
  gf::run(reversed, 0.2);
  auto wrapped = solver_with(gf::turning<2>({0.5, 0.5}, [](double t) { return std::fmod(6.2 + t, 2 * pi); }));
  gf::run(wrapped, 0.2);
  CHECK(warnings.said.empty());

  auto sudden = solver_with([](double t) { return Point(0, 0.01 * std::tanh((t - 0.07) / 1e-3)); });
  gf::run(sudden, 0.2);
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("Between t = 0.05 and 0.1"));
}

TEST_CASE("a rotation vector that wraps is unwrapped, and a coarse sine keeps its spline") {
  ScratchFolder folder;
  const gf::Vec<3> axis(0.6, 0, -0.8);
  std::string turns = "t,angle_x,angle_y,angle_z\n";
  for (int row = 0; row <= 40; ++row) {
    const gf::Vec<3> angle = std::remainder(0.4 * row, 2 * pi) * axis;
    turns += fmt::format("{},{},{},{}\n", 0.1 * row, angle.x(), angle.y(), angle.z());
  }
  const auto spin = gf::read_motion<3>(folder.write("turns.csv", turns));
  CHECK(gf::detail::parts_of(spin).notes.size() == 1);
  for (const double t : {0.1, 0.77, 2.33, 3.9}) {
    CHECK((gf::detail::pose_of(spin, t, 0.01).angular_velocity - 4 * axis).norm() < 1e-8);
  }
  for (const int rows : {5, 6, 8}) {
    std::string wave = "t,dy,angle\n";
    for (int row = 0; row <= 2 * rows; ++row) {
      wave += fmt::format("{},{},{}\n", row, std::sin(2 * pi * row / rows + 0.3), 7 * row);
    }
    CHECK(gf::detail::parts_of(gf::read_motion<2>(folder.write("wave.csv", wave))).notes.empty());
  }
}

TEST_CASE("a level set with the wrong sign, and gravity that is given twice, are reported") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {1, 1}, 0.04);
  gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .boundaries = all_sides(mesh),
      .bodies = {{"disc", [](const Point& x) { return (x - Point(0.5, 0.5)).norm() - 0.2; }}}};
  problem.boundaries[0].condition = gf::Outflow{};
  Warnings warnings;
  const gf::Solver inside_out(mesh, problem, warnings.settings(0.01));
  problem.bodies[0].shape = ~problem.bodies[0].shape;
  problem.bodies[0].dynamics = gf::Dynamics<2>{.density = 2, .gravity = {0, -10}};
  const gf::Solver sound(mesh, problem, warnings.settings(0.01));
  problem.body_force = gf::VectorField<2>(0, -10);
  const gf::Solver twice(mesh, problem, warnings.settings(0.01));
  REQUIRE(warnings.said.size() == 2);
  CHECK_THAT(warnings.said[0], Contains("positive in the solid"));
  CHECK_THAT(warnings.said[1], Contains("one place only"));
}

TEST_CASE("under the paper's facets a thin part is reported, with the size that it needs") {
  const auto about = [](const gf::Shape<2>& shape) { return warnings_about(shape, gf::NarrowBand{}); };
  const auto hub = gf::ball<2>({0.3, 0.5}, 0.15);
  const auto fin = about(hub | gf::box<2>({0.3, 0.5}, {0.8, 0.506}));
  REQUIRE(fin.size() == 1);
  CHECK_THAT(fin[0], Contains("\"kite\" is 0.006 thick") && Contains("mesh size of 0.002"));

  // A level set whose needle lies between two rows of vertices.
  const auto needle = [](const Point& x) {
    return 1 - std::pow((x.x() - 0.5) / 0.35, 2) - std::pow((x.y() - 0.5) / 0.004, 2);
  };
  CHECK(about(hub | needle).size() == 1);

  const auto wedge = [&](double degrees) {
    const double slope = std::tan(degrees * pi / 360);
    return gf::half_space<2>({0.9, 0.5}, {slope, 1}) & gf::half_space<2>({0.9, 0.5}, {slope, -1}) &
           gf::half_space<2>({0.3, 0}, {-1, 0});
  };
  CHECK(about(wedge(15)).size() == 1);
  CHECK(about(wedge(60)).empty());
  CHECK(about(hub).empty());
  CHECK(about(hub | gf::box<2>({0.3, 0.4}, {0.8, 0.55})).empty());
  CHECK(about(gf::half_space<2>({0, 0.05}, {0, 1})).empty());

  CHECK(warnings_about(wedge(15)).empty());
  CHECK(warnings_about(hub | gf::box<2>({0.3, 0.5}, {0.8, 0.506})).empty());
}

TEST_CASE("a thin part is reported when it enters the mesh") {
  const auto mesh = unit_square(16);
  Warnings warnings;
  gf::Solver solver(mesh,
                    carried(mesh, gf::ball<2>({-0.7, 0.5}, 0.2) | gf::box<2>({-0.7, 0.45}, {-0.1, 0.55})),
                    warnings.settings(0.025), gf::NarrowBand{});
  CHECK(warnings.said.empty());
  gf::run(solver, 0.5);
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("0.1 thick"));
}

TEST_CASE("damped backflow comes in under the suction of half its dynamic pressure") {
  const auto mesh = gf::box_mesh<2>({0, 0}, {2, 1}, 0.25);
  for (const bool damped : {false, true}) {
    CAPTURE(damped);
    const gf::Problem<2> problem{.fluid = {.density = 3, .viscosity = 0.03},
                                 .boundaries = {{"left", gf::Velocity<2>{{-2, 0}}},
                                                {"right", gf::Outflow{.damp_backflow = damped}},
                                                {"top", gf::Slip{}},
                                                {"bottom", gf::Slip{}}}};
    Warnings warnings;
    gf::Solver solver(mesh, problem, warnings.settings(0.01));
    gf::run(solver, 0.2);
    CHECK(solver.pressure({1, 0.5}) == Approx(damped ? -6 : 0).margin(1e-4));
    REQUIRE(warnings.said.size() == (damped ? 0 : 1));
    if (!damped) {
      CHECK_THAT(warnings.said[0], Contains("\"right\"") && Contains("damp_backflow"));
    }
  }
}

TEST_CASE("flow that the mesh does not resolve is reported, and the far field calms it") {
  Warnings warnings;
  const auto divergence_at = [&](double viscosity, const gf::SmoothBand& facets) {
    gf::Problem<2> problem = Channel{}.problem();
    problem.fluid.viscosity = viscosity;
    gf::Solver solver(gf::box_mesh<2>({-8, -3}, {2, 3}, 0.4), problem, warnings.settings(0.1), facets);
    gf::run(solver, 5);
    return gf::divergence_l2(solver);
  };
  divergence_at(3e-2, {});
  const double calmed = divergence_at(1e-3, {.far_field = 1});
  // With five cells across the body, its boundary layer is reported too, which no far field mends.
  const auto is_of_layer = [](const std::string& words) { return Contains("boundary layer").match(words); };
  CHECK(std::ranges::all_of(warnings.said, is_of_layer));
  CHECK(calmed < 0.7 * divergence_at(1e-3, {}));
  std::erase_if(warnings.said, is_of_layer);
  REQUIRE(warnings.said.size() == 1);
  CHECK_THAT(warnings.said[0], Contains("wiggles") && Contains("far_field"));
  CHECK_THROWS_WITH(divergence_at(1, {.far_field = 2}), Contains("far_field is 2"));
}

}  // namespace
}  // namespace warning_test
