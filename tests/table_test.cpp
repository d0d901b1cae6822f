// Outlines and motions, from tables as people save them.

#include <catch2/catch.hpp>

#include <ghostflow/io/motion_file.hpp>
#include <ghostflow/io/outline_file.hpp>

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
  }));
  CHECK_THROWS_WITH(motion(text), Contains(message));
}

}  // namespace
}  // namespace table_test
