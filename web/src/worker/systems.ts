// The core knows few coordinate systems by itself. proj4 is large, and is loaded only for the others.
import type { Project } from "#api/project";
import type { Crs } from "#api/project-types";
import type { CoordinateSystem } from "#api/survey-types";

export async function systemOf(text: string): Promise<CoordinateSystem | undefined> {
  if (!/\[|proj=/.test(text)) return text || undefined;
  return (await import("../place/projection.ts")).systemOf(text);
}

/** As one would type it. A system from a PROJ string has that for its name. */
export function typedFormOf({ name, epsg, wkt }: Crs, knownToCore: boolean): string {
  if (name.includes("proj=")) return name;
  return epsg && (knownToCore || !wkt) ? `EPSG:${epsg}` : wkt;
}

/** For a system that the core cannot convert. One that proj4 refuses too stays a label. */
export async function conversionsOf(crs: Crs | undefined): Promise<CoordinateSystem | undefined> {
  if (!crs || crs.converts) return;
  const system = await systemOf(typedFormOf(crs, false)).catch(() => undefined);
  if (typeof system === "object") return { ...system, name: crs.name, epsg: crs.epsg, wkt: crs.wkt || system.wkt };
}

/** A saved file holds a system's definition, and no conversions. */
export async function restoreConversions(project: Project, crs: Crs | undefined): Promise<void> {
  const system = await conversionsOf(crs);
  if (system) project.setCrs(system);
}
