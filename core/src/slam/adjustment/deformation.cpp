#include "adjustment/deformation.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "run/runs.hpp"
#include "support/disjoint_sets.hpp"
#include "support/statistics.hpp"

namespace stemslam::adjustment {
namespace {

struct GraphLimits {
  double spacing = 0.4;       ///< of the sensor's range: a stretch that sees much the same trees is rigid
  double least_spacing = 5;   ///< m
  double most_spacing = 15;   ///< m; a reference could not correct what is shorter
  double longest_edge = 2.5;  ///< spacings; further nodes are tied through those between
  int fewest_shared = 3;      ///< trees that tie two nodes off the path
  double most_slack = 30;     ///< times an edge's length, where no tree holds it
};
constexpr GraphLimits graph_limits;

void add_share(Blend& blend, std::size_t node, double share) {
  const auto found = std::find_if(blend.rbegin(), blend.rend(), [&](const auto& own) { return own.first == node; });
  (found != blend.rend() ? *found : blend.emplace_back(node, 0)).second += share;
}

class GraphBuilder {
 public:
  GraphBuilder(const Run& run, const MapResult& map, Deformation& graph) : run_(run), map_(map), graph_(graph) {
    starts_.push_back(0);
    for (const Frame& frame : run.frames) starts_.push_back(starts_.back() + frame.stems.size());
  }

  void build(const std::vector<bool>& pieces) {
    for (const FrameSpan& span : spans_of(run_)) {
      std::map<int, std::vector<std::size_t>> paths;
      for (std::size_t frame = span.first; frame < span.end && !span.is_stem_map(); ++frame) {
        const FrameResult& pose = map_.frames[frame];
        if (pose.status != FrameStatus::guessed && pieces[pose.piece]) paths[pose.piece].push_back(frame);
      }
      for (const auto& [piece, frames] : paths) blend_along(frames, cut_visits(frames));
    }
    add_edges();
    for (const Tree& tree : map_.trees) finish(graph_.of_tree[tree.id], tree.position, tree.piece, pieces);
    for (std::size_t frame = 0; frame < map_.frames.size(); ++frame)
      finish(graph_.of_frame[frame], position(frame), map_.frames[frame].piece, pieces);
  }

 private:
  /// Frames that follow each other near one node.
  struct Visit {
    std::size_t node = 0;
    std::size_t key = 0;  ///< the place, in the list of frames, of the one that is nearest to the pivot
  };

  [[nodiscard]] Vector3d position(std::size_t frame) const { return map_.frames[frame].map_from_sensor.translation(); }
  [[nodiscard]] double away(std::size_t frame, std::size_t node) const {
    return (position(frame) - graph_.nodes[node].pivot).norm();
  }
  [[nodiscard]] std::span<const int> trees_seen(std::size_t frame) const {
    return std::span(map_.tree_of_detection).subspan(starts_[frame], starts_[frame + 1] - starts_[frame]);
  }

  /// A path that returns to a node and sees its trees again rejoins it, so the nodes grow with the area alone.
  std::size_t node_for(std::size_t frame) {
    std::size_t nearest = graph_.nodes.size();
    double reach = graph_.spacing;
    for (const int tree : trees_seen(frame)) {
      if (tree < 0) continue;
      for (const auto& [node, sightings] : graph_.of_tree[tree]) {
        if (away(frame, node) >= reach || graph_.nodes[node].piece != map_.frames[frame].piece) continue;
        reach = away(frame, node);
        nearest = node;
      }
    }
    if (nearest == graph_.nodes.size()) graph_.nodes.push_back({position(frame), map_.frames[frame].piece});
    return nearest;
  }

  std::vector<Visit> cut_visits(const std::vector<std::size_t>& frames) {
    std::vector<Visit> visits;
    for (std::size_t at = 0; at < frames.size(); ++at) {
      const std::size_t frame = frames[at];
      if (visits.empty() || away(frame, visits.back().node) >= graph_.spacing) {
        const std::size_t node = node_for(frame);
        if (!visits.empty()) steps_.insert(std::minmax(node, visits.back().node));
        visits.push_back({node, at});
      }
      Visit& visit = visits.back();
      if (away(frame, visit.node) < away(frames[visit.key], visit.node)) visit.key = at;
      for (const int tree : trees_seen(frame)) {
        if (tree >= 0) add_share(graph_.of_tree[tree], visit.node, 1);
      }
    }
    return visits;
  }

  /// Between the key frames of two visits, a frame passes from one node to the next as it nears it.
  void blend_along(const std::vector<std::size_t>& frames, const std::vector<Visit>& visits) {
    std::size_t next = 0;
    for (std::size_t at = 0; at < frames.size(); ++at) {
      while (next < visits.size() && visits[next].key <= at) ++next;
      const Visit& from = visits[next > 0 ? next - 1 : 0];
      const Visit& to = visits[std::min(next, visits.size() - 1)];
      const double behind = (position(frames[at]) - position(frames[from.key])).norm() + 1e-9;
      const double ahead = (position(frames[at]) - position(frames[to.key])).norm();
      add_share(graph_.of_frame[frames[at]], from.node, ahead);
      add_share(graph_.of_frame[frames[at]], to.node, behind);
    }
  }

  void add_edges() {
    const auto length = [&](std::size_t a, std::size_t b) {
      return (graph_.nodes[a].pivot - graph_.nodes[b].pivot).norm();
    };
    std::map<std::pair<std::size_t, std::size_t>, int> shared;
    for (const Blend& blend : graph_.of_tree) {
      for (const auto& a : blend) {
        for (const auto& b : blend) {
          if (a.first < b.first) ++shared[{a.first, b.first}];
        }
      }
    }
    std::vector<int> along_path;
    for (const auto& step : steps_) along_path.push_back(shared[step]);
    const double usual = median(along_path);
    // Two runs may see the same trees from paths that stay far apart, so such an edge is kept where nothing else ties.
    DisjointSets tied(graph_.nodes.size());
    for (const bool near : {true, false}) {
      for (const auto& [ends, count] : shared) {
        const auto [a, b] = ends;
        const bool close =
            count >= graph_limits.fewest_shared && length(a, b) < graph_limits.longest_edge * graph_.spacing;
        if (near ? !(close || steps_.contains(ends)) : tied.root(a) == tied.root(b)) continue;
        if (a == b || graph_.nodes[a].piece != graph_.nodes[b].piece) continue;
        const double weakness = std::clamp((usual + 1) / (count + 1), 1.0, graph_limits.most_slack);
        graph_.edges.push_back({a, b, weakness * std::max(length(a, b), graph_.spacing)});
        tied.join(a, b);
      }
    }
  }

  /// What no trusted frame has seen goes with the nearest node.
  void finish(Blend& blend, const Vector3d& place, int piece, const std::vector<bool>& pieces) const {
    if (blend.empty() && pieces[piece]) {
      double least = INFINITY;
      for (std::size_t node = 0; node < graph_.nodes.size(); ++node) {
        const double distance = (graph_.nodes[node].pivot - place).norm();
        if (graph_.nodes[node].piece != piece || distance >= least) continue;
        least = distance;
        blend = {{node, 1}};
      }
    }
    double sum = 0;
    for (const auto& [node, share] : blend) sum += share;
    for (auto& [node, share] : blend) share /= sum;
  }

  const Run& run_;
  const MapResult& map_;
  Deformation& graph_;
  std::vector<std::size_t> starts_;                      ///< of each frame's detections
  std::set<std::pair<std::size_t, std::size_t>> steps_;  ///< nodes that follow each other
};

}  // namespace

std::span<const int> axes_of(Part part) {
  static constexpr std::array axes{0, 1, 2};
  return part == Part::plan ? std::span(axes).subspan(0, 2) : std::span(axes).subspan(2, 1);
}

Vector3d shift_factors(const Vector3d& lever, int axis) {
  if (axis == 2) return {1, lever.y(), -lever.x()};
  return axis == 0 ? Vector3d(1, 0, -lever.y()) : Vector3d(0, 1, lever.x());
}

Deformation::Deformation(const Run& run, const MapResult& map, const std::vector<bool>& pieces)
    : spacing(
          std::clamp(graph_limits.spacing * map.stand.range, graph_limits.least_spacing, graph_limits.most_spacing)),
      of_frame(map.frames.size()),
      of_tree(map.trees.size()) {
  GraphBuilder(run, map, *this).build(pieces);
}

Form Deformation::shift(const Blend& blend, const Vector3d& point, int axis) const {
  Form form;
  for (const auto& [node, share] : blend) {
    const Vector3d factors = shift_factors(point - nodes[node].pivot, axis);
    for (int unknown = 0; unknown < 3; ++unknown) {
      if (factors[unknown] != 0) form.push_back({3 * node + unknown, share * factors[unknown]});
    }
  }
  return form;
}

Form Deformation::turn(const Blend& blend, int axis) {
  Form form;
  for (const auto& [node, share] : blend) form.push_back({3 * node + (axis == 0 ? 1 : 2), share});
  return form;
}

}  // namespace stemslam::adjustment
