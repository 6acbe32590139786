import type { NamedBlob } from "../worker/protocol.ts";

export const named = (file: File): NamedBlob => ({ name: file.webkitRelativePath || file.name, blob: file });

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
