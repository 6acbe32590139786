// Which trees are gone or new between the earlier runs of a map and the later ones.
#pragma once

#include "stemslam/visits.hpp"
#include "visits/tally.hpp"

namespace stemslam {

struct Judgement {
  Change status = Change::unsure;
  std::size_t first_look = 0;  ///< the frame by which the later runs should have seen it once
};

class VisitTallies {
 public:
  /// Both must outlive this.
  VisitTallies(const Run& runs, const MapResult& map);

  /// By tree id. The later visit starts with the run whose first frame is `first_after`.
  [[nodiscard]] std::vector<Judgement> judge(std::size_t first_after) const;

 private:
  [[nodiscard]] std::vector<Tally> sum_over(FrameSpan visit) const;

  const Run& runs_;
  const MapResult& map_;
  std::vector<std::vector<Tally>> by_run_;
};

}  // namespace stemslam
