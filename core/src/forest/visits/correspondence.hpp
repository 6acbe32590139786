// Where the trees and places of one map are in a later map of the same frames.
#pragma once

#include "stemslam/result.hpp"

namespace stemslam {

class Correspondence {
 public:
  /// The frames of `earlier_run` are those of `run` from `first_frame` on. They may have been read anew.
  Correspondence(const Run& earlier_run, const MapResult& earlier, const Run& run, const MapResult& map,
                 std::size_t first_frame);

  /// How the later map has moved the frame nearest to a place of the earlier one, and the piece that it is in now.
  struct Move {
    Pose later_from_earlier = Pose::Identity();
    int piece = 0;
  };
  [[nodiscard]] const Move& move_at(const Eigen::Vector3d& place) const;

  /// The later id of an earlier tree: by the detections that they share, or else by its place.
  [[nodiscard]] std::optional<int> partner(int tree) const { return partners_.at(tree); }

  /// An earlier tree in the later map's coordinates. Its id and frames stay the earlier ones.
  [[nodiscard]] Tree moved(Tree tree) const;

 private:
  void pair_by_place(const MapResult& earlier, const MapResult& map);

  std::vector<std::pair<Eigen::Vector3d, Move>> moves_;  ///< of a sample of the frames, each with its earlier place
  std::vector<std::optional<int>> partners_;
};

}  // namespace stemslam
