import type { Placement } from "#api/survey-types";
import type { Vector } from "#api/types";
import { applied, plus, positionOf } from "../model/poses.ts";
import type { Recording } from "../model/recording.ts";
import type { Outcome } from "../worker/protocol.ts";
import type { Projection } from "./projection.ts";

/** A tenth of a millimetre on the ground. */
const DEGREE_DIGITS = 9;

const rounded = (value: number, digits: number) => Number(value.toFixed(digits));
const feature = (type: string, coordinates: unknown, properties: object) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});

/** The placed piece as RFC 7946 collections. Heights stay out: GeoJSON's are ellipsoidal, and the map's are not. */
export function geoJsonOf(
  recording: Recording,
  { map, moment }: Outcome,
  placement: Placement,
  projection: Projection,
) {
  const degreesOf = (onMap: Vector) => {
    const [east, north] = applied(placement.pose, onMap);
    return projection.toDegrees([east, north]).map((angle) => rounded(angle, DEGREE_DIGITS));
  };

  const trees = () =>
    map.trees
      .filter(({ piece }) => piece === placement.piece)
      .map(({ id, position, observations, rmse, dbh }) =>
        feature("Point", degreesOf(position), {
          id,
          observations,
          rmse: rounded(rmse, 4),
          dbh: dbh && rounded(dbh, 4),
        }),
      );

  const path = () => {
    const stretches: number[][] = [];
    for (const [frame, piece] of map.pieceOfFrame.entries()) {
      if (piece !== placement.piece) continue;
      if (map.pieceOfFrame[frame - 1] !== piece) stretches.push([]);
      stretches.at(-1)?.push(frame);
    }
    const sensorAt = (frame: number) => degreesOf(plus(positionOf(moment.poses, frame), recording.origin));
    return stretches
      .filter(({ length }) => length > 1)
      .map((frames) =>
        feature("LineString", frames.map(sensorAt), {
          first_frame: recording.numberOf(frames[0]),
          last_frame: recording.numberOf(frames[frames.length - 1]),
        }),
      );
  };

  const file = (features: object[]) =>
    new Blob([JSON.stringify({ type: "FeatureCollection", features }), "\n"], { type: "application/geo+json" });
  return { "trees.geojson": () => file(trees()), "path.geojson": () => file(path()) };
}
