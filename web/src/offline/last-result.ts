// The last result, kept in the browser's storage on this computer so that a reload brings it back.

import type { OpenPlots } from "../model/plots.ts";

export type StoredPlots = Pick<OpenPlots, "title" | "plots" | "heading">;

export interface StoredResult {
  title: string;
  /** A saved result, as the core writes it. Its format has the version. */
  file: Blob;
  /** From release 0.2, whose file lacks it: the CRS as it was typed. */
  system?: string;
  /** Where the result is one plot of an inventory: all of them, and its index. */
  inventory?: StoredPlots;
  plot?: number;
}

const DATABASE = "stemslam";
const STORE = "results";
/** Several copies of the page may share a host. */
export const KEY = new URL(".", location.href).pathname;

async function inStore<T>(mode: IDBTransactionMode, act: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  const database = await new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => resolve(opening.result);
  });
  return new Promise<T>((resolve, reject) => {
    const transaction = database.transaction(STORE, mode);
    const request = act(transaction.objectStore(STORE));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  }).finally(() => database.close());
}

export const storeResult = (result: StoredResult) => inStore("readwrite", (store) => store.put(result, KEY));
export const storedResult = () => inStore<StoredResult | undefined>("readonly", (store) => store.get(KEY));
export const forgetResult = () => inStore("readwrite", (store) => store.delete(KEY));
