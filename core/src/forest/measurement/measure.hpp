// Trees and terrain from the points of a run.
#pragma once

#include "cloud/point_store.hpp"
#include "stemslam/result.hpp"
#include "support/workers.hpp"

namespace stemslam {

/// Measures the terrain and every tree under the poses of `result.frames`, and fills `result.cloud`. Trees that the
/// points show to be no stem leave the list, clear stems that it lacks join it, and the ids are renumbered.
/// Does nothing for a run without points.
void measure_forest(const Run& run, MapResult& result, Workers& workers);

/// The points of a registered cloud. Its stems are the trees that are measured in it, so it keeps those for the map.
struct PlotCloud : PointStore {
  MapResult measured;
};

/// Finishes the store of a registered cloud and measures it. The frame is in the cloud's own coordinates.
/// Throws InputError if the cloud shows no stem, as an airborne one does. `progress` gets the share that is
/// done, and cancels by returning false.
Frame stems_of_registered(PlotCloud& points, int threads = 0, const std::function<bool(double)>& progress = {});

/// The map of a run whose points went through `stems_of_registered`. Every frame's pose is the identity.
MapResult map_registered(const Run& run, const Settings& settings);

}  // namespace stemslam
