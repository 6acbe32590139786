import type { Vector } from "#api/types";

/** A run's detections, ready for the GPU: single precision, and so measured from somewhere near. */
export interface Detections {
  /** x y z in input order, in the sensor's frame, from the frame's anchor. */
  points: Float32Array;
  frameOf: Float32Array;
  /** Where each frame begins among the detections, and where the last one ends. */
  starts: Uint32Array;
  /** The detections in an order of which every beginning is an even sample of the run. */
  order: Uint32Array;
  /** The number by which the input calls each frame. */
  numbers: Float64Array;
}

/** The detections of each tree: tree t has `members[starts[t]]` up to `members[starts[t + 1]]`. */
export interface Groups {
  starts: Uint32Array;
  members: Uint32Array;
}

/** Metres. No sensor sees this far, so such a frame is in some world's coordinates. */
const FARTHEST_SIGHT = 2000;

export function meanOf(points: ArrayLike<number>): Vector {
  const mean: Vector = [0, 0, 0];
  for (let at = 0; at < points.length; at++) mean[at % 3] += points[at] / (points.length / 3);
  return mean;
}

/** The point that a frame's stems are measured from: the sensor, or their mean where that is far away. */
function anchorOf(stems: Float64Array): Vector {
  const mean = meanOf(stems);
  return Math.hypot(...mean) > FARTHEST_SIGHT ? mean : [0, 0, 0];
}

/** Whole frames, taken in the order of the golden-ratio sequence. */
function evenOrder(starts: Uint32Array): Uint32Array {
  const turn = (frame: number) => (frame * 0.6180339887498949) % 1;
  const frames = Uint32Array.from({ length: starts.length - 1 }, (_, frame) => frame).sort((a, b) => turn(a) - turn(b));
  const order = new Uint32Array(starts[frames.length]);
  let filled = 0;
  for (const frame of frames) for (let at = starts[frame]; at < starts[frame + 1]; at++) order[filled++] = at;
  return order;
}

/** Also gives the anchors, x y z a frame, which the poses must then allow for. */
export function prepareDetections(stems: Float64Array, starts: Uint32Array, numbers: Float64Array) {
  const points = new Float32Array(stems.length);
  const frameOf = new Float32Array(stems.length / 3);
  const anchors = new Float64Array(3 * numbers.length);
  let anchor = anchorOf(stems.subarray(0, 3)); // an empty frame keeps the anchor before it
  for (let frame = 0; frame < numbers.length; frame++) {
    const [begin, end] = [starts[frame], starts[frame + 1]];
    if (end > begin) anchor = anchorOf(stems.subarray(3 * begin, 3 * end));
    anchors.set(anchor, 3 * frame);
    frameOf.fill(frame, begin, end);
    for (let at = 3 * begin; at < 3 * end; at++) points[at] = stems[at] - anchor[at % 3];
  }
  const detections: Detections = { points, frameOf, starts, order: evenOrder(starts), numbers };
  return { detections, anchors };
}

export function groupByTree(treeOfDetection: Int32Array, trees: number): Groups {
  const starts = new Uint32Array(trees + 1);
  for (const tree of treeOfDetection) if (tree >= 0) starts[tree + 1]++;
  for (let tree = 0; tree < trees; tree++) starts[tree + 1] += starts[tree];
  const next = starts.slice();
  const members = new Uint32Array(starts[trees]);
  treeOfDetection.forEach((tree, detection) => {
    if (tree >= 0) members[next[tree]++] = detection;
  });
  return { starts, members };
}

/** None for a tree that the user has added. */
export const membersOf = ({ starts, members }: Groups, tree: number) =>
  members.subarray(starts[tree] ?? members.length, starts[tree + 1]);
