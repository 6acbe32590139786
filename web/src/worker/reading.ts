import type { Input } from "#api/project-types";
import type { Stemslam } from "#api/stemslam";
import type { SweepObserver } from "#api/types";
import { blobSource, blobSources, startOf } from "./blob-source.ts";
import { tellProgress } from "./news.ts";
import type { Visit } from "./protocol.ts";
import { Sketcher } from "./sketcher.ts";

/** Enough to tell a saved result. */
const SIGNATURE_BYTES = 8;

export async function isSaved(stemslam: Stemslam, { files }: Visit): Promise<boolean> {
  if (files.length !== 1) return false;
  const start = await startOf(files[0], SIGNATURE_BYTES);
  return start !== undefined && stemslam.isSaved(start);
}

/** Has `take` read a visit while the page follows. An error tells that it is of visit number `at`. */
export function readVisit(visits: Visit[], at: number, take: (input: Input, observer: SweepObserver) => unknown): void {
  const { files, sample, read, odometry, imu, poses, odometryTopic } = visits[at];
  const total = files.reduce((sum, { blob }) => sum + blob.size, 1);
  let done = 0;
  const sketcher = new Sketcher(() => Math.min(1, done / total));
  const onRead = (bytes: number) => {
    if (!sketcher.counting) tellProgress("reading", Math.min(1, done / total));
    done += bytes;
  };
  const input = {
    files: blobSources(files, onRead),
    sample,
    reading: read,
    odometry: odometry && { files: [blobSource(odometry)], topic: odometryTopic },
    imu: imu && blobSource(imu),
    poses: poses && { files: [blobSource(poses)], topic: odometryTopic },
  };
  try {
    take(input, sketcher);
  } catch (error) {
    throw Object.assign(error as Error, { visit: at });
  }
  sketcher.send();
}
