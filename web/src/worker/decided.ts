import type { Project } from "#api/project";
import type { Crs } from "#api/project-types";
import type { Stemslam } from "#api/stemslam";
import type { Placement } from "#api/survey-types";
import type { TreeMap } from "#api/tree-map";
import { textOf } from "../ui/messages.ts";
import type { Decided } from "./protocol.ts";
import { typedFormOf } from "./systems.ts";

/** Percent of the stems. A few trees that went missing during a run are listed as felled, but get no panel. */
const LEAST_INTENSITY = 2;

export const inPageWords = (stemslam: Stemslam, text: string): string => textOf(stemslam.messageOf("note", text));

export function placementInPageWords(stemslam: Stemslam, placement: Placement): Placement {
  const said = (text: string) => inPageWords(stemslam, text);
  return { ...placement, refusal: said(placement.refusal), warnings: placement.warnings.map(said) };
}

function knowsCode(stemslam: Stemslam, { epsg }: Crs): boolean {
  try {
    stemslam.project({ kind: "stem-map", points: [] }, `EPSG:${epsg}`);
    return true;
  } catch {
    return false;
  }
}

function nameOf(crs: Crs | undefined): string {
  if (!crs) return "";
  return crs.epsg && !crs.name.startsWith("EPSG:") ? `${crs.name} (EPSG:${crs.epsg})` : crs.name;
}

/** All that the page shows of a project's decisions. */
export function decidedOf(stemslam: Stemslam, project: Project, { result, changes }: TreeMap): Decided {
  const { namedCrs, reference, placement, ...decisions } = project.decisions();
  const [inventory, thinning, messages] = [project.inventory(), project.thinning(), project.messages()];
  const thinned =
    changes || Object.values(decisions.limits).some(Boolean) || (thinning?.stemIntensity ?? 0) >= LEAST_INTENSITY;
  // These have their places beside the figures that they concern.
  const elsewhere = [inventory.dbhRefusal, inventory.warnings, thinning?.breaches, placement?.warnings].flat();
  const ofCode = (code: string) => messages.filter((one) => one.code === code && !elsewhere.includes(one.text));
  const ofCrs = ofCode("warning").find(({ settings }) => settings[0]?.name === "crs");
  return {
    decisions: {
      ...decisions,
      placement: placement && placementInPageWords(stemslam, placement),
      reference: reference && { ...reference, points: reference.kind === "control-points" ? reference.points : [] },
      system: namedCrs ? typedFormOf(namedCrs, knowsCode(stemslam, namedCrs)) : "",
    },
    crsName: nameOf(project.crs()),
    crsWarning: ofCrs && textOf(ofCrs),
    outputs: project.outputs(),
    changes,
    fieldCheck: project.fieldCheck(),
    inventory,
    thinning: thinned ? thinning : undefined,
    map: {
      trees: result.trees,
      notes: ofCode("note").map(textOf),
      warnings: ofCode("warning")
        .filter((one) => one !== ofCrs)
        .map(textOf),
    },
  };
}
