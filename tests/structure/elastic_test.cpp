// Beams, modes and walls that the user moves, against closed forms and each other.

#include "support/flows.hpp"
#include "support/scratch_folder.hpp"

namespace elastic_test {
namespace {

using namespace flows;
using Catch::Contains;

const gf::Mesh<2>& tank() {
  static const gf::Mesh<2> mesh = gf::box_mesh<2>({-0.6, -1.2}, {1.8, 0.8}, 0.08);
  return mesh;
}

template <class... Policies>
gf::Solver<2> in_vacuum(const gf::Shape<2>& shape, const gf::Elastic<2>& beam, double time_step,
                        const Policies&... policies) {
  return {tank(),
          {.fluid = {.viscosity = 1},
           .bodies = {{.name = "beam", .shape = shape, .elastic = beam}},
           .equations = gf::Equations::none},
          {.time_step = time_step},
          policies...};
}

gf::Shape<2> strip() { return gf::sheet({{0, 0}, {1, 0}}); }

TEST_CASE("elastic: a root that ends on a wall or a block makes no contact with it") {
  const bool has_block = GENERATE(false, true);
  const double size = GENERATE(0.025, 0.03, 0.04);
  const auto mesh = gf::box_mesh<2>({0.5, has_block ? -0.2 : 0}, {1.5, 0.8}, size);
  const auto drag_with = [&](double root) {
    gf::Problem<2> problem{
        .fluid = {.viscosity = 0.02},
        .boundaries = {{"left",
                        gf::Velocity<2>{[](const Point& x) { return Point(std::max(0.0, x.y()), 0); }}},
                       {"right", gf::Outflow{}},
                       {"top", gf::Slip{}},
                       {"bottom", gf::Velocity<2>{}}},
        .bodies = {
            {.name = "flap",
             .shape = gf::box<2>({0.98, root}, {1.02, 0.5}),
             .elastic = gf::Elastic<2>{
                 .young = 2e4, .density = 5, .clamped = gf::Ends::start, .centreline = {{1, 0}, {1, 0.5}}}}}};
    if (has_block) {
      problem.bodies.push_back({"block", gf::box<2>({0.8, -1}, {1.2, 0})});
    }
    gf::Solver solver(mesh, problem, {.time_step = 0.02});
    gf::run(solver, 0.06);
    return solver.load("flap").force.x();
  };
  CHECK(drag_with(0) == Approx(drag_with(-0.05)).epsilon(0.05));
}

TEST_CASE("elastic: Turek and Hron's bar sags under its weight") {
  const auto mesh = gf::box_mesh<2>({0.2, 0.05}, {0.7, 0.3}, 0.015);
  const gf::Elastic<2> bar{.young = 1.4e6,
                           .poisson = 0.4,
                           .density = 1000,
                           .clamped = gf::Ends::start,
                           .damping = 0.25,
                           .gravity = {0, -2}};
  gf::Solver<2> solver(
      mesh,
      {.fluid = {.viscosity = 1},
       .bodies = {{.name = "bar", .shape = gf::box<2>({0.249, 0.19}, {0.6, 0.21}), .elastic = bar}},
       .equations = gf::Equations::none},
      {.time_step = 0.05});
  gf::run(solver, 2.5);
  const Point shift = solver.kinematics("bar", {0.6, 0.2}).position - Point(0.6, 0.2);
  CHECK(shift.x() == Approx(-7.187e-3).epsilon(0.02));
  CHECK(shift.y() == Approx(-66.10e-3).epsilon(0.02));
}

TEST_CASE("elastic: each way to hold a beam gives the deflection of the tables") {
  using enum gf::Ends;
  // Under a unit weight for each length: where it is measured, and B times the deflection there.
  for (const auto& [clamped, pinned, at, deflection] :
       {std::tuple(start, none, 1.0, 1.0 / 8), std::tuple(end, none, 0.0, 1.0 / 8),
        std::tuple(none, both, 0.5, 5.0 / 384), std::tuple(both, none, 0.5, 1.0 / 384),
        std::tuple(start, end, 0.5, 1.0 / 192), std::tuple(end, start, 0.5, 1.0 / 192)}) {
    CAPTURE(deflection);
    auto solver = in_vacuum(
        strip(), {.density = 1, .clamped = clamped, .pinned = pinned, .bending = 100, .gravity = {0, -1}},
        0.2, gf::Bdf<1>{});
    gf::run(solver, 1.4);
    CHECK(-100 * solver.kinematics("beam", {at, 0}).position.y() == Approx(deflection).epsilon(2e-3));
  }
}

TEST_CASE("elastic: a heavy cantilever bends as the elastica does") {
  // With wL³/B = 5, the tip of a beam under its own weight is at (0.8467, -0.4959).
  auto solver = in_vacuum(
      strip(), {.density = 1, .clamped = gf::Ends::start, .bending = 1, .damping = 0.5, .gravity = {0, -5}},
      0.05);
  gf::run(solver, 4);
  CHECK(solver.kinematics("beam", {1, 0}).position.isApprox(Point(0.8467, -0.4959), 2e-3));
}

TEST_CASE("elastic: a cantilever swings at its first frequency, and a loose beam falls freely") {
  auto solver = in_vacuum(
      strip(),
      {.density = 1, .clamped = gf::Ends::start, .bending = 1, .damping = 2e-3, .gravity = {0, -0.05}},
      0.025);
  std::vector<double> times;
  std::vector<double> tips;
  gf::run(solver, 6, [&](const gf::Solver<2>& now) {
    times.push_back(now.time());
    tips.push_back(now.kinematics("beam", {1, 0}).position.y());
  });
  CHECK(gf::cycles(tips, times).frequency.value_or(0) == Approx(3.516015 / (2 * pi)).epsilon(5e-3));

  auto loose = in_vacuum(strip(), {.density = 1, .bending = 1e-3, .gravity = {0, -1}}, 0.05);
  gf::run(loose, 0.5);
  for (const double along : {0.0, 0.5}) {
    CHECK(loose.kinematics("beam", {along, 0}).velocity.isApprox(Point(0, -0.5), 1e-9));
  }
}

gf::Solver<2> in_stream(const gf::Body<2>& body, gf::Settings settings = {.time_step = 0.02}) {
  settings.on_warning = [](const std::string& said) { FAIL(said); };
  const gf::VectorField<2> gust([](const Point&, double t) -> Point {
    return Point(1, 0.3) * (1 - std::cos(pi * std::min(t, 1.0))) / 2;
  });
  return {tank(),
          {.fluid = {1, 0.02},
           .boundaries = {{"left", gf::Velocity<2>{gust}},
                          {"bottom", gf::Velocity<2>{gust}},
                          {"right", gf::Outflow{}},
                          {"top", gf::Velocity<2>{gust}}},
           .bodies = {body}},
          settings};
}

/// The first three of a cantilever of unit length.
gf::Modes<2> cantilever_modes(double mass, double bending) {
  gf::Modes<2> found;
  for (int i = 0; i <= 40; ++i) {
    found.points.emplace_back(i / 40.0, 0);
  }
  for (const double k : {1.875104, 4.694091, 7.854757}) {
    gf::Mode<2>& mode = found.modes.emplace_back(
        gf::Mode<2>{.mass = mass, .frequency = k * k * std::sqrt(bending / mass) / (2 * pi)});
    const double ratio = (std::cosh(k) + std::cos(k)) / (std::sinh(k) + std::sin(k));
    for (const Point& point : found.points) {
      const double x = k * point.x();
      mode.shape.emplace_back(0, std::cosh(x) - std::cos(x) - ratio * (std::sinh(x) - std::sin(x)));
    }
  }
  return found;
}

TEST_CASE("elastic: a beam far lighter than the fluid is stable, and moves as its modes do") {
  auto beam =
      in_stream({.name = "body",
                 .shape = strip(),
                 .elastic = gf::Elastic<2>{.density = 0.01, .clamped = gf::Ends::start, .bending = 2}});
  auto modal = in_stream(
      {.name = "body", .shape = strip(), .elastic = gf::Elastic<2>{.modes = cantilever_modes(0.01, 2)}});
  gf::run(beam, 0.8);
  gf::run(modal, 0.8);
  CHECK(beam.kinematics("body", {1, 0}).position.y() > 0.01);
  CHECK(modal.kinematics("body", {1, 0}).position.y() ==
        Approx(beam.kinematics("body", {1, 0}).position.y()).epsilon(0.03));
  CHECK(beam.statistics().fallback_steps == 0);
}

TEST_CASE("elastic: a wall that bends with a uniform stream leaves it uniform") {
  // The stroke is a rigid motion in disguise, so every level set and every velocity goes through the skin.
  const gf::VectorField<2> carried_along([](const Point&, double t) { return Point(t, 0); });
  for (const auto& shape :
       {gf::box<2>({0, -0.2}, {0.6, 0.1}), gf::ellipsoid<2>({0.2, 0}, {0.5, 0.05}), strip()}) {
    auto problem = carried(tank(), shape);
    problem.bodies[0] = {
        .name = "body", .shape = shape, .stroke = gf::Stroke<2>{.displacement = carried_along}};
    gf::Solver<2> solver(tank(), problem, {.time_step = 0.04, .tolerance = 1e-10});
    gf::run(solver, 0.2);
    CHECK(gf::velocity_l2_error(solver, [](const Point&) { return Point(1, 0); }) < 1e-7);
  }
}

TEST_CASE("a hinged ellipse turns in a body force that varies, however thin it is") {
  const double width = GENERATE(0.25, 0.003);
  const gf::Problem<2> problem{
      .fluid = {.viscosity = 1},
      .bodies = {{.name = "vane",
                  .shape = gf::transformed<2>(gf::ellipsoid<2>({0, 0}, {0.5, width}), {.angle = pi / 4}),
                  .dynamics = gf::Dynamics<2>{.density = 1},
                  .joint = gf::Joint<2>{.hinge = Point(0, 0)}}},
      .body_force = [](const Point& x) { return Point(x.x(), 0); },
      .equations = gf::Equations::none};
  gf::Solver<2> solver(gf::box_mesh<2>({-1, -1}, {1, 1}, 0.1), problem, {.time_step = 0.02});
  gf::run(solver, 0.1);
  // The torque is −∫ x y, and the inertia ∫ r².
  CHECK(solver.joint("vane").rate ==
        Approx(-0.05 * (0.25 - width * width) / (0.25 + width * width)).epsilon(0.01));
}

TEST_CASE("elastic: points that the user moves do what a motion does, and share its load") {
  const std::vector<Point> corners{{0, -0.3}, {0.7, -0.3}, {0.7, 0.1}, {0, 0.1}};
  const auto angle = [](double t) { return 0.5 * t * t * t; };
  const auto shape = gf::box<2>(corners[0], corners[2]);
  auto turned = in_stream({"body", shape, gf::turning<2>({0, 0}, angle)});
  auto moved = in_stream({.name = "body",
                          .shape = shape,
                          .centre = Point(0, 0),
                          .wall_mesh = gf::WallMesh<2>{corners, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}}});
  std::vector<Point> places(corners.size());
  for (int step = 1; step <= 25; ++step) {
    std::ranges::transform(corners, places.begin(), [&](const Point& x) -> Point {
      return Eigen::Rotation2Dd(angle(0.02 * step)) * x;
    });
    moved.move_points("body", places);
    moved.step();
    turned.step();
  }
  CHECK(moved.load("body").force.isApprox(turned.load("body").force, 0.02));
  gf::Vec<3> sum = gf::Vec<3>::Zero();
  for (int i = 0; const Point& force : moved.point_loads("body")) {
    sum += gf::Vec<3>(force.x(), force.y(), gf::detail::cross(places[i++], force));
  }
  CHECK(sum.head<2>().isApprox(moved.load("body").force, 1e-10));
  CHECK(sum[2] == Approx(moved.load("body").torque).epsilon(1e-3));
  CHECK_THROWS_WITH(moved.move_points("body", std::span(corners).first(2)), Contains("has 4 points"));
}

TEST_CASE("elastic: a beam goes on from a checkpoint, on a mesh that follows") {
  const gf::Body<2> flap{.name = "body",
                         .shape = gf::box<2>({0, -0.02}, {0.8, 0.02}),
                         .elastic = gf::Elastic<2>{.young = 2e3, .density = 1, .clamped = gf::Ends::start}};
  const gf::Settings settings{.time_step = 0.02, .tolerance = 1e-9, .adapt = gf::Adapt{.wall = 0.05}};
  auto solver = in_stream(flap, settings);
  auto resumed = in_stream(flap, settings);
  gf::run(solver, 0.7);
  const ScratchFolder folder;
  gf::save_checkpoint(folder / "saved", solver);
  gf::load_checkpoint(folder / "saved", resumed);
  const double gap = difference(force_history(std::move(resumed), 5), force_history(std::move(solver), 5));
  CHECK(gap < 1e-5);
}

TEST_CASE("elastic: modes come from a table as users save it") {
  ScratchFolder folder;
  const auto modes = gf::read_modes<2>(folder.write(
      "modes.csv",
      "\xEF\xBB\xBFMy "
      "flap\r\nMass;;2,5;;1\r\nFrequency;;3;;8\r\n\r\nx;y;u1;v1;u2;v2\r\n0;0;0;0;0;0\r\n1;0;0;0,5;0;-1\r\n"));
  REQUIRE(modes.modes.size() == 2);
  CHECK((modes.points[1] == Point(1, 0) && modes.modes[0].mass == 2.5 && modes.modes[1].frequency == 8 &&
         modes.modes[0].shape[1].y() == 0.5));
  CHECK_THROWS_WITH(gf::read_modes<2>(folder.write("short", "mass 1\nfrequency 2\n0 0 1\n")),
                    Contains("line 3: found 3 numbers"));
  CHECK_THROWS_WITH(gf::read_modes<2>(folder.write("bare", "0 0 1 1\n")), Contains("0 masses"));
}

TEST_CASE("elastic: what is no beam is refused") {
  CHECK_THROWS_WITH(in_vacuum(gf::ball<2>({0, 0}, 0.4), {.young = 1, .density = 1}, 1),
                    Contains("no slender beam"));
  CHECK_THROWS_WITH(in_vacuum(strip(), {.young = 1, .density = 1}, 1), Contains("no thickness"));
  CHECK_THROWS_WITH(in_vacuum(strip() | gf::sheet({{0.5, 0}, {0.5, 0.4}}), {.density = 1, .bending = 1}, 1),
                    Contains("centreline"));
}

TEST_CASE("elastic: a beam that leaves the mesh, and gravity that acts twice, get a warning") {
  std::string said;
  const gf::Body<2> beam{
      .name = "beam",
      .shape = gf::box<2>({-1, 0.47}, {0.6, 0.53}),
      .elastic = gf::Elastic<2>{.young = 1e5, .density = 1, .clamped = gf::Ends::start, .gravity = {0, -1}}};
  const gf::Solver<2> solver(
      unit_square(12),
      {.fluid = {.viscosity = 1},
       .bodies = {beam},
       .body_force = gf::VectorField<2>(0, -1),
       .equations = gf::Equations::none},
      {.time_step = 0.01, .on_warning = [&](const std::string& message) { said += message; }});
  CHECK_THAT(said, Catch::Contains("reaches out of the mesh") && Catch::Contains("they add up"));
}

}  // namespace
}  // namespace elastic_test
