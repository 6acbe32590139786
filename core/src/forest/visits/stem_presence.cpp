#include "visits/stem_presence.hpp"

#include <algorithm>
#include <bitset>

#include "cloud/measured_cloud.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

struct PresenceRules {
  double bottom = 1;       // m above the ground: over a stump and logging residue
  double layer = 0.5;      // m
  double margin = 0.15;    // m outside the bark, for lean and the error of matching two visits
  double usual_dbh = 0.2;  // m
  double shown = 0.6;      // of the layers have a point where a stem stands
  double absent = 0.25;    // and at most this share where none does, from the branches of neighbours
  double reliable = 0.8;   // the share of the standing stems that a cloud must show, for an absence to prove anything
};
constexpr PresenceRules presence_rules;

/// The share of the lowest layers that have a point at the stem.
double presence_of(const measurement::PlacedCloud& cloud, const measurement::Terrain& terrain, const Tree& tree) {
  std::bitset<10> layers;
  const Vector2d place = tree.position.head<2>();
  const std::optional<double> ground = terrain.height(place);
  if (!ground) return 0;
  const double reach = tree.dbh.value_or(presence_rules.usual_dbh) / 2 + presence_rules.margin;
  const Vector3d origin(place.x(), place.y(), *ground + presence_rules.bottom);
  for (const measurement::NearPoint& point :
       cloud.near(origin, std::min(reach, 2.0), 0, presence_rules.layer * layers.size()))
    layers.set(std::min(layers.size() - 1, static_cast<std::size_t>(point.position.z() / presence_rules.layer)));
  return static_cast<double>(layers.count()) / layers.size();
}

}  // namespace

void hold_against_points(const MapResult& map, std::vector<Change>& statuses) {
  if (std::count(statuses.begin(), statuses.end(), Change::gone) == 0) return;
  const measurement::PlacedCloud cloud(*map.cloud->points, map.cloud->frames);
  std::vector<double> presence;
  double standing = 0;
  double shown = 0;
  for (const Tree& tree : map.trees) {
    presence.push_back(presence_of(cloud, *map.cloud->terrain, tree));
    const bool stands = statuses[tree.id] == Change::kept ||
                        (statuses[tree.id] == Change::gone && presence.back() > presence_rules.absent);
    standing += stands ? 1 : 0;
    shown += stands && presence.back() >= presence_rules.shown ? 1 : 0;
  }
  const bool is_reliable = shown >= presence_rules.reliable * standing;
  for (const Tree& tree : map.trees) {
    Change& status = statuses[tree.id];
    if (status != Change::gone) continue;
    if (presence[tree.id] >= presence_rules.shown) {
      status = Change::kept;
    } else if (presence[tree.id] > presence_rules.absent || !is_reliable) {
      status = Change::unsure;
    }
  }
}

}  // namespace stemslam
