// A GeoPackage and a LAS file take no PROJ string, so one is written as WKT 1.

const ELLIPSOIDS: Record<string, [radius: number, inverseFlattening: number]> = {
  WGS84: [6378137, 298.257223563],
  GRS80: [6378137, 298.257222101],
  NAD83: [6378137, 298.257222101],
  intl: [6378388, 297],
  bessel: [6377397.155, 299.1528128],
  airy: [6377563.396, 299.3249646],
  krass: [6378245, 298.3],
  clrk66: [6378206.4, 294.978698213898],
};

type Terms = Record<string, string | undefined>;

function geographicOf(terms: Terms): string {
  const earth = terms.datum ?? terms.ellps ?? "WGS84";
  const radius = Number(terms.a ?? ELLIPSOIDS[earth][0]);
  const inverseFlattening = terms.b ? radius / (radius - Number(terms.b)) : Number(terms.rf ?? ELLIPSOIDS[earth][1]);
  const shift = terms.towgs84?.split(",").map(Number) ?? [];
  const datum =
    earth === "WGS84" && !terms.a && !shift.length
      ? 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]]'
      : `GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",${radius},${inverseFlattening}],TOWGS84[${Array.from({ length: 7 }, (_, at) => shift[at] ?? 0)}]]`;
  return `${datum},PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]`;
}

function methodOf(terms: Terms): [name: string, parameters: Record<string, number>] {
  const [latitude, longitude] = [Number(terms.lat_0), Number(terms.lon_0)];
  const offsets = { false_easting: Number(terms.x_0), false_northing: Number(terms.y_0) };
  const origin = { latitude_of_origin: latitude, central_meridian: longitude };
  const centre = { latitude_of_center: latitude, longitude_of_center: longitude };
  const scale = { scale_factor: Number(terms.k_0 ?? terms.k ?? 1) };
  const [first, second] = [Number(terms.lat_1 ?? 0), terms.lat_2 ?? (terms.proj === "lcc" ? terms.lat_1 : 0)];
  const parallels = { standard_parallel_1: first, standard_parallel_2: Number(second) };
  switch (terms.proj) {
    case "utm":
      return [
        "Transverse_Mercator",
        {
          latitude_of_origin: 0,
          central_meridian: 6 * Number(terms.zone) - 183,
          scale_factor: 0.9996,
          false_easting: 500_000,
          false_northing: "south" in terms ? 10_000_000 : 0,
        },
      ];
    case "lcc":
      if (scale.scale_factor === 1) return ["Lambert_Conformal_Conic_2SP", { ...origin, ...parallels, ...offsets }];
      if (first !== latitude || first !== parallels.standard_parallel_2)
        throw new Error("has a scale factor beside its standard parallels, which WKT cannot hold");
      return ["Lambert_Conformal_Conic_1SP", { ...origin, ...scale, ...offsets }];
    case "sterea":
      return ["Oblique_Stereographic", { ...origin, ...scale, ...offsets }];
    case "laea":
      return ["Lambert_Azimuthal_Equal_Area", { ...centre, ...offsets }];
    case "aea":
      return ["Albers_Conic_Equal_Area", { ...centre, ...parallels, ...offsets }];
    case "somerc":
      return [
        "Hotine_Oblique_Mercator_Azimuth_Center",
        { ...centre, azimuth: 90, rectified_grid_angle: 90, ...scale, ...offsets },
      ];
    default:
      return ["Transverse_Mercator", { ...origin, ...scale, ...offsets }];
  }
}

/** For a string from `checkedProjString`. Throws the cause of a refusal. */
export function wktOf(checked: string): string {
  const terms: Terms = Object.fromEntries(checked.split(" ").map((term) => term.slice(1).split("=")));
  const [method, parameters] = methodOf(terms);
  const listed = Object.entries(parameters).map(([name, value]) => `PARAMETER["${name}",${value}]`);
  const wkt = `PROJCS["unknown",${geographicOf(terms)},PROJECTION["${method}"],${listed},UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]`;
  if (/NaN|Infinity/.test(wkt)) throw new Error("lacks a number, or has a term that is none");
  return wkt;
}
