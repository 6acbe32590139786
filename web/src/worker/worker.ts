import { expose } from "comlink";
import { load, type Stemslam } from "#api/stemslam";
import type { ExportName, Placement, Reference } from "#api/survey-types";
import type { TreeMap } from "#api/tree-map";
import type { Matcher } from "#api/types";
import { poseOfPush } from "../model/push.ts";
import { blobSource } from "./blob-source.ts";
import type { Attempt, Job, NamedBlob, Outcome, Trial } from "./protocol.ts";
import { Reporter, tellProgress } from "./reporter.ts";

// A worker serves one run and then its map. Ending the worker cancels the one and frees the other.
let stemslam: Stemslam;
let treeMap: TreeMap;

function readRun({ files, odometry, read }: Job) {
  const total = files.reduce((sum, { blob }) => sum + blob.size, 1);
  let done = 0;
  const onRead = (bytes: number) => {
    tellProgress("reading", done / total);
    done += bytes;
  };
  const run = stemslam.read(
    files.map((file) => blobSource(file, onRead)),
    read,
  );
  if (odometry) run.addOdometry(blobSource(odometry));
  return run;
}

const service = {
  async start(module: WebAssembly.Module): Promise<void> {
    stemslam = await load(module);
  },

  describeSettings: () => stemslam.core.describeSettings(),

  compute(job: Job): Outcome {
    const run = readRun(job);
    const reporter = new Reporter(run);
    treeMap = run.map(job.map, reporter);
    return reporter.outcomeOf(treeMap);
  },

  readReference: (kind: Reference["kind"], file: NamedBlob) => stemslam.readReference(kind, blobSource(file)),

  place: (reference: Reference) => treeMap.place(reference),

  export: (name: ExportName, placement?: Placement) => new Blob([treeMap.export(name, placement) as BlobPart]),

  basin: (push: Trial["push"]) => treeMap.basin(poseOfPush(push)),

  attempt({ source, target, offset, push, search }: Trial, matcher: Matcher): Attempt {
    const began = performance.now();
    const match = stemslam.match(source, target, { method: matcher, search, guess: poseOfPush(push, offset) });
    return { matcher, match, seconds: (performance.now() - began) / 1000 };
  },
};

export type Service = typeof service;
expose(service);
