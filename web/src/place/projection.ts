// Loaded only when coordinates have to be converted, because proj4 is large.
import proj4 from "proj4";
import type { Point } from "#api/survey-types";

export interface Projection {
  fromDegrees(longitudeLatitude: Point): Point;
  toDegrees(eastingNorthing: Point): Point;
}

const ETRS89 = "+ellps=GRS80 +towgs84=0,0,0,0,0,0,0";
const utm = (zone: number, south: boolean, datum = "+datum=WGS84") =>
  zone >= 1 && zone <= 60 ? `+proj=utm +zone=${zone}${south ? " +south" : ""} ${datum} +units=m +no_defs` : undefined;

function builtIn(name: string): string | undefined {
  const [, zone, half] = name.match(/^utm\s*(?:zone)?\s*(\d+)\s*([ns])$/i) ?? [];
  if (zone) return utm(Number(zone), half.toLowerCase() === "s");
  const code = Number(name.match(/^(?:epsg:?\s*)?(\d+)$/i)?.[1]);
  if (code === 3067) return utm(35, false, ETRS89);
  if (code >= 25828 && code <= 25838) return utm(code - 25800, false, ETRS89);
  return utm(code - 32600, false) ?? utm(code - 32700, true);
}

export function utmZoneAt([longitude, latitude]: Point): string {
  return `UTM ${(Math.floor((longitude + 180) / 6) % 60) + 1}${latitude < 0 ? "S" : "N"}`;
}

function parsed(name: string) {
  try {
    const definition = builtIn(name) ?? (/\+proj=|\[/.test(name) ? name : undefined);
    if (definition) return new proj4.Proj(definition);
  } catch {
    // The message below says more than proj4's.
  }
  throw new Error(
    `“${name}” is not a known coordinate system. Give a UTM zone such as UTM 35N, EPSG:3067, or a proj string.`,
  );
}

/** From a UTM zone, its EPSG code, EPSG:3067, a proj string or WKT. */
export function projectionOf(name: string): Projection {
  const system = parsed(name.trim());
  const { projName, to_meter: unit = 1 } = system as unknown as { projName: string; to_meter?: number };
  if (/^(longlat|latlong|lonlat|identity)$/.test(projName) || unit !== 1) {
    throw new Error(`“${name}” does not measure in metres, as the map does. Choose a projected system that does.`);
  }
  const converter = proj4(proj4.WGS84, system);
  const checked = (point: Point, [x, y]: number[]): Point => {
    if (!Number.isFinite(x + y)) throw new Error(`${point.join(", ")} lies outside “${name}”.`);
    return [x, y];
  };
  return {
    fromDegrees: (point) => checked(point, converter.forward(point)),
    toDegrees: (point) => checked(point, converter.inverse(point)),
  };
}
