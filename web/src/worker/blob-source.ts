import type { InputFile } from "#api/types";
import type { NamedBlob } from "./protocol.ts";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Each call to the browser is slow, so the read-ahead doubles while the core reads on, and starts small at a jump. */
const LEAST_AHEAD_BYTES = 256 * 2 ** 10;
const MOST_AHEAD_BYTES = 16 * 2 ** 20;
const MOST_AHEAD_FILES = 128;

interface Part extends NamedBlob {
  /** Bytes of the files before it. */
  start: number;
}

/** Up to `length` bytes from an offset in the first file, running on into the others. */
function bytesOf(files: NamedBlob[], offset: number, length: number): Uint8Array {
  const slices = [files[0].blob.slice(offset, offset + length)];
  for (let left = length - slices[0].size; left > 0 && slices.length < files.length; ) {
    const slice = files[slices.length].blob.slice(0, left);
    slices.push(slice);
    left -= slice.size;
  }
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(new Blob(slices)));
  } catch {
    // The fault may be in a later file, which must be the one that is named.
    if (slices.length > 1) return bytesOf(files.slice(0, 1), offset, length);
    throw new Error(
      `${files[0].name}: the browser cannot read this file. If it was moved or changed, choose it again.`,
    );
  }
}

/**
 * Reads files a piece at a time, so that a recording of many gigabytes is never in memory. They are laid end to end by
 * name, as the core mostly takes them, so that one piece holds many sweeps.
 */
export function blobSources(files: NamedBlob[], onRead: (bytes: number) => void = () => {}): InputFile[] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const parts = files.map((file): Part => ({ ...file, start: 0 }));
  const inOrder = parts.toSorted((a, b) => compare(a.name, b.name));
  for (const [at, part] of inOrder.entries()) part.start = at && inOrder[at - 1].start + inOrder[at - 1].blob.size;
  const placeOf = new Map(inOrder.map((part, at) => [part, at]));

  let piece: { start: number; bytes: Uint8Array } = { start: 0, bytes: new Uint8Array(0) };
  const readAt = (part: Part, offset: number, buffer: Uint8Array) => {
    const wanted = Math.min(buffer.length, part.blob.size - offset);
    if (wanted <= 0) return 0;
    const [start, end] = [part.start + offset, piece.start + piece.bytes.length];
    if (start < piece.start || start >= end) {
      const ahead = start === end ? Math.min(MOST_AHEAD_BYTES, 2 * piece.bytes.length) : 0;
      const first = placeOf.get(part) ?? 0;
      const length = Math.max(wanted, ahead, LEAST_AHEAD_BYTES);
      piece = { start, bytes: bytesOf(inOrder.slice(first, first + MOST_AHEAD_FILES), offset, length) };
    }
    const bytes = piece.bytes.subarray(start - piece.start, start - piece.start + wanted);
    buffer.set(bytes);
    onRead(bytes.length);
    return bytes.length;
  };
  return parts.map((part) => ({
    name: part.name,
    size: part.blob.size,
    readAt: (offset, buffer) => readAt(part, offset, buffer),
  }));
}

export const blobSource = (file: NamedBlob) => blobSources([file])[0];

/** A file's first bytes, to tell its kind. Nothing if it cannot be read, which reading it whole will report. */
export const startOf = ({ blob }: NamedBlob, bytes: number): Promise<Uint8Array | undefined> =>
  blob
    .slice(0, bytes)
    .arrayBuffer()
    .then(
      (start) => new Uint8Array(start),
      () => undefined,
    );
