#include <numbers>

#include "formats/helpers.hpp"
#include "formats/tables/stem_table.hpp"

using namespace stemslam;

namespace {

std::pair<Sweep, Declared> sweep_in_table(const std::string& text) {
  std::pair<Sweep, Declared> read;
  Reading reading(
      {}, false, [](const Frame&, Declared) { FAIL("the table was read as stems"); },
      [&](Sweep sweep, Declared declared) {
        read = {std::move(sweep), declared};
      });
  read_stem_table(ByteReader(source_from_bytes("sweep.csv", text)), reading);
  return read;
}

}  // namespace

TEST_CASE("columns are found in pairs, with their units") {
  const auto [text, frames] = GENERATE(table<std::string, std::string>({
      {"x,y,radius\n1.5,2,0.155\n", "0: 1.5 2 0 d0.31"},
      {"x,y,Radius [cm]\n1.5,2,1\n", "0: 1.5 2 0 d0.02"},
      {"x,y,girth_cm\n1.5,2,100\n", "0: 1.5 2 0 d0.3183"},
      {"N\u00B0,E,N\n1,1.5,2\n", "0: 1.5 2 0"},
      {"id,x,y\n1,1.5,2\nTotal,1.5,2\n", "0: 1.5 2 0"},
      {"x,pos_x,pos_y\n9,1.5,2\n", "0: 1.5 2 0"},
      {"X (US survey feet),Y (ftUS)\n39370,3937\n", "0: 12000 1200 0"},
      {"t [\u00B5s],x,y\n1500000,1.5,2\n", "0@1.5: 1.5 2 0"},
      {"sec,nanosec,x,y\n17,50000000,1.5,2\n", "0@17.05: 1.5 2 0"},
      {"date,time,x,y\n1970/01/02,00:00:01.5,1.5,2\n", "0@86401.5: 1.5 2 0"},
      {"easting,northing,a,b\n5000,7000,5001,7002\n5000,7000,5003,7004\n5000,7000,4995,7006\n",
       "0: 5001 7002 0, 5003 7004 0, 4995 7006 0"},
      {"easting,northing,dist,azimuth_deg\n5000,7000,1,0\n5000,7000,2,90\n5000,7000,3,180\n",
       "0: 1 0 0, 0 2 0, -3 0 0"},
  }));
  CAPTURE(text);
  CHECK(spelled(read_bytes(text)) == frames);
}

TEST_CASE("a plot's centre is never taken for the trees' position") {
  CHECK_THROWS_WITH(read_bytes("Easting,Northing,dbh\n5000,7000,31\n5000,7000,22\n5000,7000,40\n"),
                    Contains("\"Easting\"") && Contains("plot's centre"));
}

TEST_CASE("odometry obeys the same rules") {
  const std::string text = GENERATE(
      "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z [],v_RS_R_x\n"
      "1700000000500000000,1,2,0,0.8,0,0,0.6,9\n",
      "1700000000500000000 1 2 0 0 0 0.6 0.8\n",
      "t,x [mm],y [mm],z [mm],qx,qy,qz,qw\n1700000000.5,1000,2000,0,0,0,0.6,0.8\n",
      "stamp,x,y,z,x,y,z,w\n1700000000.5,1,2,0,0,0,0.6,0.8\n",
      "q0,q1,q2,q3,tx,ty,tz,time_ms\n0.8,0,0,0.6,1,2,0,1700000000500\n",
      "time;x;y;yaw (deg)\n1700000000,5;1;2;73,7397953\n",
      "%time,field.header.stamp,field.header.frame_id,field.pose.pose.position.x,field.pose.pose.position.y,"
      "field.pose.pose.position.z,field.pose.pose.orientation.x,field.pose.pose.orientation.y,"
      "field.pose.pose.orientation.z,field.pose.pose.orientation.w,field.twist.twist.linear.x,field.twist.twist.linear."
      "y\n"
      "1700000009000000000,1700000000500000000,odom,1,2,0,0,0,0.6,0.8,9,9\n");
  CAPTURE(text);
  Run run = read_bytes("time,x,y\n1700000000500000000,1,2\n");
  add_odometry(run, source_from_bytes("poses.csv", text));
  const Pose expected = Eigen::Translation3d(1, 2, 0) * Eigen::Quaterniond(0.8, 0, 0, 0.6);
  CHECK(run.frames[0].prior.value().odometry_from_sensor.isApprox(expected, 1e-7));
}

TEST_CASE("a workbook is read from its first visible sheet with numbers") {
  // Written by GDAL, with dates, empty cells, an empty row and numbers that are stored as text.
  CHECK(spelled(read_fixture("frames.xlsx")) ==
        "0@1717164189.5: 1.5 -2.25 0.5 d0.31, 3 4.75 -1; 1@1717164189.7: -6.5 8 0.25 d0.2, 1.25 2.5 0 d0.45");
  CHECK_THROWS_WITH(read_bytes(fixture("frames.xlsx"), "in.xlsx", {.columns = "frame,x,y"}),
                    Contains("in.xlsx, sheet \"Stems\", line 2"));
  CHECK_THROWS_WITH(read_bytes(fixture("frames.zip"), "in.xlsx"), Contains("no .xlsx workbook"));
  CHECK_THROWS_WITH(read_bytes(fixture("frames.xlsx").substr(0, 2000), "in.xlsx"), Contains("cut short"));
}

TEST_CASE("VeloView's and Ouster's exports are one sweep a file, with the points' times") {
  const std::string text = GENERATE(
      "intensity,laser_id,azimuth,distance_m,adjustedtime,timestamp,Points_m_XYZ:0,Points_m_XYZ:1,Points_m_XYZ:2\n"
      "80,0,0,6.2,3599950000,3599950000,1,2,-1.5\n80,0,0,6.2,3600050000,50000,3,4,-1\n",
      "X,Y,Z,laser_id,azimuth,timestamp\n1,2,-1.5,0,0,3599950000\n3,4,-1,0,0,50000\n",
      "# frame num: 0\n# TIMESTAMP (ns), RANGE (mm), SIGNAL, NEAR_IR, REFLECTIVITY, X (mm), Y (mm), Z (mm)\n"
      "3599950000000,2700,80,10,30,1000,2000,-1500\n0,0,0,0,0,0,0,0\n3600050000000,5100,80,10,30,3000,4000,-1000\n",
      "# TIMESTAMP (ns), ROW, MEASUREMENT_ID, RANGE (mm), X1 (m), Y1 (m), Z1 (m), X2 (m), Y2 (m), Z2 (m)\n"
      "3599950000000,0,0,2700,1,2,-1.5,0,0,0\n3600050000000,0,1,5100,3,4,-1,0,0,0\n");
  CAPTURE(text);
  const auto [sweep, declared] = sweep_in_table(text);
  CHECK((declared.content == Content::sweep && declared.in_metres));
  REQUIRE(sweep.points == std::vector<Eigen::Vector3d>{{1, 2, -1.5}, {3, 4, -1}});
  CHECK(sweep.time.value() == Approx(3600).epsilon(1e-9));
  CHECK(sweep.point_times.at(1) - sweep.point_times.at(0) == Approx(0.1));
}
