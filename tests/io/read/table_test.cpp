// Outlines and motions, from tables as people save them.

#include <ghostflow/io/read/motion_file.hpp>
#include <ghostflow/io/read/outline_file.hpp>

#include "support/catch.hpp"
#include "support/scratch_folder.hpp"

namespace table_test {
namespace {

namespace gf = ghostflow;
using Catch::Contains;
using Points = std::vector<gf::Vec<2>>;

Points outline(const std::string& bytes) { return gf::read_points(ScratchFolder().write("wing.dat", bytes)); }

template <int D = 2>
gf::Motion<D> motion(const std::string& bytes, const gf::Vec<D>& centre = gf::Vec<D>::Zero()) {
  return gf::read_motion<D>(ScratchFolder().write("path.csv", bytes), centre);
}

TEST_CASE("an outline reads alike however it was saved") {
  const std::string text =
      GENERATE(as<std::string>(), "1 0\n0.5 0.25\n-.5 0\n",
               "NACA 0012\r\n\r\n 1.0\t0.0\r\n5E-1\t2.5D-1\r\n\xE2\x88\x92"
               "0.5\t0\r\n\r\nFrom report 824\r\n",
               "\xEF\xBB\xBFx,y\n1,0\n0.5,0.25\n-0.5,0,\n,,\n", "sep=;\nX (m);Y (m)\n1;0\n0,5;0,25\n-0,5;0\n",
               "1 0\r0,5 0,25\r-0,5 0", "\"1\",\"0\"\n\"0,5\",\"0,25\"\n\"-0,5\",\"0\"\n",
               "1, 0\n0.5, 0.25 # the top\n# a remark\n-0.5, 0\n",
               "737 midspan\n-2 3 -2.6 3.4\n1 0\n.5 .25\n-.5 0\n", ",y,x\n0,0,1\n1,0.25,0.5\n2,0,-0.5\n",
               "x,y,note\n1,0,the tail end\n0.5,0.25,the very top\n-0.5,0,the nose\n",
               "1 0 0\n0.5 0.25 0\n-0.5 0 0\n");
  CAPTURE(text);
  CHECK(outline(text) == Points{{1, 0}, {0.5, 0.25}, {-0.5, 0}});
}

TEST_CASE("Lednicer's layout comes back in Selig's order, also with its counts swapped") {
  const std::string counts = GENERATE("4. 3.", "3 4");
  CHECK(outline("Foil\n" + counts + "\n\n0 0\n.1 .1\n.5 .1\n1 0\n\n0 0\n.5 -.1\n1 0\n") ==
        Points{{1, 0}, {.5, .1}, {.1, .1}, {0, 0}, {0, 0}, {.5, -.1}, {1, 0}});
}

TEST_CASE("an outline that is not clear is refused with its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"Foil\n1.0 ......\n0.5 0.1\n0 0\n0.5 -0.1\n",
       "wing.dat, line 2: expected a finite number in column 2"},
      {"1 0\n0.5 0.1\nlower side\n0 0\n0.5 -0.1\n", "line 3: \"lower\" stands between two points"},
      {"1 0\n0.5 0.1\n0 0\n0.5 nan\n", "line 4"},
      {"1 0\n0.5 0.1\n0 0\n0.5\n", "line 4"},
      {"1 0\n0.5 0.1 7\n0 0\n", "line 2: found 3 values"},
      {"1;0\n1.000,5;0,1\n0;0\n", "marks between thousands"},
      {"Foil\n5 5\n0 0\n.1 .1\n.5 .1\n1 0\n0 0\n.5 -.1\n1 0\n", "line 2: the counts 5 and 5 do not add up"},
      {"x,y\nabout 1,0\n0.5,0.1\n0,0\n0.5,-0.1\n", "line 2"},
      {"NaN 0\n0.5 0.1\n0 0\n0.5 -0.1\n", "line 1"},
      {"x y x y\n0 0 0 0\n0.5 0.1 0.5 -0.1\n1 0 1 0\n", "two columns are titled x"},
      {"0,1\n-0.5,0.5\n0.0,-0.5\n0.5,0.5\n", "line 1: 0 and 1 look like the numbers of the columns"},
      {"x,y (upper),y (lower)\n0,0,0\n0.5,0.1,-0.1\n1,0,0\n", "two columns hold a y"},
      {"Only a title\n", "found 0 points"},
  }));
  CHECK_THROWS_WITH(outline(text), Contains(message));
}

TEST_CASE("a motion's table gives back a parabola, with its velocity, however it was saved") {
  const std::string text = GENERATE(
      as<std::string>(), "t,x,y,angle\n0,1,2,0\n0.5,1.25,2,1\n2,5,2,4\n3,10,2,6\n",
      "0 1 2 0\n0.5 1.25 2 1\n2 5 2 4\n3 10 2 6\n",
      "Run 7\r\n\r\nTime [s];Angle (rad);DX\r\n0;0;0\r\n0,5;1;0,25\r\n\r\n2;4;4\r\n3;6;9\r\nEnd of data\r\n",
      "# t x angle\n0 1 0\n0.5 1.25 1\n2 5 4\n3 10 6\n",
      "t,body,fx,x,angle\n0.5,a,9,1.25,1\n1,a,9,2,2\n3,a,9,10,6\n");
  CAPTURE(text);
  const auto pose = gf::detail::pose_of(motion(text, gf::Vec<2>(1, 2)), 1.5, 0.01);
  CHECK(pose.to_world({1, 2}).isApprox(gf::Vec<2>(3.25, 2)));
  CHECK(pose.velocity.isApprox(gf::Vec<2>(3, 0), 1e-9));
  CHECK(pose.angle == Approx(3));
  CHECK(pose.angular_velocity == Approx(2));
}

TEST_CASE("a motion's spline is of fourth order, and its angles may be in degrees") {
  std::string text = GENERATE("t,z,angle_y (deg)\n", "t,z,angle_y\ns,m,degrees\n");
  for (int i = 0; i <= 40; ++i) {
    text += fmt::format("{},{},{}\n", i / 10.0, std::sin(i / 10.0), 9 * i);
  }
  const auto pose = gf::detail::pose_of(motion<3>(text), 2.05, 0.01);
  CHECK(pose.displacement.z() == Approx(std::sin(2.05)).margin(5.0 / 384 * 1e-4));
  CHECK(pose.angular_velocity.isApprox(gf::Vec<3>(0, std::numbers::pi / 2, 0), 1e-9));
}

TEST_CASE("an angle's unit is obeyed wherever it is written") {
  const auto [titles, radians] = GENERATE(table<std::string, double>({
      {"t,dy,angle (\xC2\xBA)", std::numbers::pi / 180},
      {"t,dy,angle (\x81\x8B)", std::numbers::pi / 180},
      {"t_s,dy_m,angle_deg", std::numbers::pi / 180},
      {"% t/s,dy/m,angle/°", std::numbers::pi / 180},
      {"t,dy,angle\ns,m,Deg\n,Smp,Smp", std::numbers::pi / 180},
      {"t,dy,angle\n,,deg", std::numbers::pi / 180},
      {"# 1:t 2:dy 3:angle(deg)", std::numbers::pi / 180},
      {"t,dy,angle (рад)", 1},
      {"t,dy,angle [mrad]", 1e-3},
      {"t,dy,angle / rev", 2 * std::numbers::pi},
  }));
  CAPTURE(titles);
  const auto pose = gf::detail::pose_of(motion(titles + "\n0,0,0\n1,0.5,0.25\n2,1,0.5\n"), 1, 0.01);
  CHECK(pose.displacement.isApprox(gf::Vec<2>(0, 0.5)));
  CHECK(pose.angle == Approx(0.25 * radians));
}

TEST_CASE("a time in ms or a length in mm is warned of until it has a scale") {
  const std::string titles = GENERATE("t (ms),dx [mm]", "t_ms,dx_mm", "# Units: ms, mm\nt,dx");
  ScratchFolder folder;
  const auto path = folder.write("path.csv", titles + "\n0,0\n100,5\n200,10\n");
  const auto notes = gf::detail::parts_of(gf::read_motion<2>(path)).notes;
  REQUIRE(notes.size() == 2);
  CHECK_THAT(notes[0], Contains("\"ms\"") && Contains("time_scale"));
  CHECK_THAT(notes[1], Contains("\"mm\"") && Contains("length_scale"));
  const auto scaled = gf::read_motion<2>(path, {0, 0}, {.time_scale = 1e-3, .length_scale = 1e-3});
  CHECK(gf::detail::parts_of(scaled).notes.empty());
  CHECK(gf::detail::pose_of(scaled, 0.1, 0.01).velocity.x() == Approx(0.05));
}

TEST_CASE("a table that is too rough to differentiate is warned of and a smooth one is not") {
  const auto [rows, digits, is_rough] = GENERATE(table<int, int, bool>(
      {{100, 3, true}, {400, 4, true}, {100, 6, false}, {20, 3, false}, {8, 3, false}}));
  CAPTURE(rows, digits);
  std::string text = "t,dx,dy\n";
  for (int row = 0; row <= 3 * rows; ++row) {
    const double t = static_cast<double>(row) / rows;
    text +=
        fmt::format("{},{:.{}f},{}\n", t, std::cos(2 * std::numbers::pi * t), digits, 0.3 * std::min(t, 1.5));
  }
  const auto notes = gf::detail::parts_of(motion(text)).notes;
  REQUIRE(notes.size() == (is_rough ? 1 : 0));
  CHECK((!is_rough || notes[0].find("rounded, noisy") != std::string::npos));
}

TEST_CASE("a stream reads the numbers that from_chars does") {
  const std::string word = GENERATE("0.1", "-2.5e-3", "7", ".5", "1e", "0x10", "1,5", "inf", "nan", "", "1 ");
  CAPTURE(word);
  double value = 0;
  CHECK((gf::detail::read_by_stream(word, value) ? std::optional(value) : std::nullopt) ==
        gf::detail::parse_number<double>(word));
}

TEST_CASE("a motion's table that is not clear is refused with its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"t,x\n0,0\n1,1\n1,2\n", "path.csv, line 4: the time 1 does not come after 1"},
      {"t,x,hight\n0,0,0\n1,1,1\n", "column 3 is titled \"hight\""},
      {"t,x,z\n0,0,0\n1,1,1\n", "In 2D the titles are"},
      {"t,x,dx\n0,0,0\n1,1,1\n", "says what another does"},
      {"t,x,y\n0,0,0\n1,,1\n2,0,0\n", "line 3: expected a finite number in column 2"},
      {"t,x,y\n0,,0\n1,1,1\n2,0,0\n", "line 2: expected a finite number in column 2"},
      {"t,x,y\n#DIV/0!,0,0\n0.5,1,1\n1,0,0\n", "line 2"},
      {"t,dy/dt\n0,0\n1,1\n", "titled \"dy/dt\""},
      {"t,x\n5,0\n6,1\n", "from t = 0 or before"},
      {"0 0\n1 1\n", "Put titles above them"},
      {"y,x,zeit\n0,0,0\n1,1,1\n", "Put titles above them"},
      {"", "no row of numbers"},
      {"t,dy,angle (Grad)\n0,0,0\n1,1,1\n", "line 1: the angle's unit \"grad\""},
      {"t,dy,angle (gon)\n0,0,0\n1,1,1\n", "\"gon\""},
      {"# in degrees\nt,angle\n0,0\n1,1\n", "line 1: this speaks of degrees"},
      {"t,angle\n0,0\n1,1\n# in revolutions\n", "line 4: this speaks of revolutions"},
      {"t,angle,unit\n0,0.0,deg\n1,1.5,deg\n", "line 2: this speaks of degrees"},
      {"# [s] [m] [deg]\n0,0,0\n1,1,1\n", "Put titles above them"},
      {"t,angle (deg)\n#DIV/0!,0\n0.1,10\n0.2,20\n", "line 2"},
      {"t,dy,angle\n0,0,0\n0.1,0,05,10\n0.2,0.1,20\n", "line 3: found 4 cells"},
  }));
  CHECK_THROWS_WITH(motion(text), Contains(message));
}

}  // namespace
}  // namespace table_test
