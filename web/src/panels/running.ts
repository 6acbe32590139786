// Gives a job the settings that the user changed, runs it, and offers the ways on if it fails.
import type { Topic } from "#api/types";
import type { Mapping } from "../model/mapping.ts";
import { FailedMap, finished, startRun } from "../model/runs.ts";
import { byId, onClick } from "../ui/dom.ts";
import { isPlacing } from "../ui/messages.ts";
import type { Failure, Job, Visit } from "../worker/protocol.ts";
import { SAVED_NAME } from "../worker/protocol.ts";
import { clearProblem, type Remedies, showProblem } from "./notices.ts";
import { bindSettings, openSettings, pendingChanges, runWithSetting, type Subject, takeChanges } from "./settings.ts";

/** The last input, if it gave no map and no map has been open since. */
let failed: Subject | undefined;

/** Reader settings go to the visit `only`, or to all; an odometry, IMU or poses file goes to that one, or to the last. */
function withChanges(job: Job, only?: number): Job {
  const { map, read, companions } = takeChanges();
  const changed = (visit: Visit, at: number): Visit => ({
    ...visit,
    ...(at === (only ?? at) && { read: { ...visit.read, ...read } }),
    ...(at === (only ?? job.visits.length - 1) && {
      ...companions,
      ...(("odometry" in companions || "poses" in companions) && { odometryTopic: undefined }),
    }),
  });
  return { ...job, settings: { ...job.settings, ...map }, visits: job.visits.map(changed) };
}

function remediesOf(job: Job, error: unknown, inherited: object): Remedies {
  const { visit, detail } = Object(error) as Failure;
  const { read, ...companions } = job.visits[visit ?? job.visits.length - 1];
  const subject = {
    title: job.title,
    values: { ...inherited, ...job.settings, ...read },
    companions,
    runAgain: () => run(withChanges(job, visit), inherited),
  };
  failed = finished.value ? undefined : subject;
  if (error instanceof FailedMap)
    return { action: ["Open it anyway", () => run({ ...job, evenIfFailed: true }, inherited)] };
  const choose = ({ name, use }: Topic) =>
    use === "lidar" || use === "imu"
      ? runWithSetting(subject, use === "imu" ? "imu_topic" : "topic", name)
      : run(
          { ...job, visits: job.visits.map((one, at) => (at === visit ? { ...one, odometryTopic: name } : one)) },
          inherited,
        );
  const wanted = detail?.settings[0]?.name;
  const hasRemedy = detail !== undefined && !(wanted && isPlacing(wanted));
  return { choose, action: hasRemedy ? ["Open the settings", () => openSettings(subject, wanted)] : undefined };
}

/** `inherited` are the settings of the open map, where the job starts from that. */
function run(job: Job, inherited: object): void {
  failed = undefined;
  clearProblem();
  startRun(job).catch((error) => {
    if (error?.name === "Cancelled") return;
    showProblem(
      `No ${job.task === "locate" ? "path" : "map"} from ${job.title}`,
      error,
      remediesOf(job, error, inherited),
    );
  });
}

/** A new input. `from` is the open map, if it is the first visit. */
export function open(job: Job, from?: Mapping): void {
  byId("open-menu").hidePopover();
  run(withChanges(job), from?.decided.peek()?.decisions.settings ?? {});
}

export const savedVisit = async (shown: Mapping): Promise<Visit> => ({
  files: [{ name: SAVED_NAME, blob: await shown.write(SAVED_NAME) }],
});

/** From its files while the page has them, and else from the stems and points that it saves. */
async function mapAgain(shown: Mapping): Promise<void> {
  const { title, source } = shown;
  if (!source && Object.keys(pendingChanges().read).length) {
    throw new Error(
      "Its files are no longer at hand, so they cannot be read another way. Open them again, and the changed settings will apply.",
    );
  }
  const saved = await savedVisit(shown);
  const job: Job = source
    ? { ...source, settings: {}, evenIfFailed: false, earlier: saved.files[0].blob }
    : { title, task: "map", visits: [saved], again: true };
  open({ ...job, plot: shown.plot }, shown);
}

function subjectOf(shown: Mapping): Subject {
  const decisions = shown.decided.peek()?.decisions;
  return {
    title: shown.title,
    values: { ...decisions?.settings, ...decisions?.readSettings },
    companions: shown.source?.visits.at(-1),
    runAgain: () => mapAgain(shown).catch((error) => showProblem(`${shown.title} cannot be run again`, error)),
  };
}

export function bindRunning(): void {
  bindSettings();
  onClick("open-settings", () => openSettings(finished.value ? subjectOf(finished.value) : failed));
}
