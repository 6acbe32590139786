import type { NamedBlob, Visit } from "../worker/protocol.ts";
import { counted } from "./format.ts";

const ODOMETRY_NAME = /(^|\/)odometry[^/]*\.(tum|kitti|txt)(\.gz)?$/i;
const IMU_NAME = /(^|\/)imu[^/]*\.(csv|tsv|txt)(\.gz)?$/i;

export const named = (file: File): NamedBlob => ({ name: file.webkitRelativePath || file.name, blob: file });

/** An odometry file or an IMU table that comes together with the frames is taken for what its name says. */
export function visitOf(all: NamedBlob[]): Visit {
  const called = (pattern: RegExp) => (all.length > 1 ? all.find(({ name }) => pattern.test(name)) : undefined);
  const [odometry, imu] = [called(ODOMETRY_NAME), called(IMU_NAME)];
  const files = all.filter((file) => file !== odometry && file !== imu);
  return { files, ...(odometry && { odometry }), ...(imu && { imu }) };
}

export function titleOf(files: NamedBlob[]): string {
  const tops = new Set(files.map(({ name }) => name.split("/")[0]));
  if (!files.length) return "an empty folder";
  return tops.size === 1 ? [...tops][0] : counted(files.length, "file");
}

async function filesIn(entry: FileSystemEntry): Promise<NamedBlob[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ name: entry.fullPath.replace(/^\//, ""), blob }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const batches: NamedBlob[][] = [];
  // A folder gives its entries a hundred at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return batches.flat();
    batches.push(...(await Promise.all(entries.map(filesIn))));
  }
}

/** Every file of a drop, folders included. Call it inside the event, after which the browser withdraws them. */
export async function droppedFiles({ items }: DataTransfer): Promise<NamedBlob[]> {
  const found = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesIn(entry) : file ? [named(file)] : [];
  });
  return (await Promise.all(found)).flat();
}
