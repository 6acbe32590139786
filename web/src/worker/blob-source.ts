import type { InputFile } from "#api/types";
import type { NamedBlob } from "./protocol.ts";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const PIECE_BYTES = 4 * 2 ** 20;
const NOTHING = new Uint8Array(0);

/** Reads a file a piece at a time, so that a recording of many gigabytes is never in memory. */
export function blobSource({ name, blob }: NamedBlob, onRead: (bytes: number) => void = () => {}): InputFile {
  let fetched = 0;
  let rest = NOTHING;
  const fetchPiece = () => {
    try {
      rest = new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(fetched, fetched + PIECE_BYTES)));
    } catch {
      throw new Error(`${name}: the browser cannot read this file. If it was moved or changed, choose it again.`);
    }
    fetched += rest.length;
    onRead(rest.length);
  };
  const read = (buffer: Uint8Array) => {
    if (!rest.length && fetched < blob.size) fetchPiece();
    const count = Math.min(rest.length, buffer.length);
    buffer.set(rest.subarray(0, count));
    rest = count < rest.length ? rest.subarray(count) : NOTHING;
    return count;
  };
  return { name, read };
}
