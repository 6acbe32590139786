interface Deletable {
  delete(): void;
}

const forgotten = new FinalizationRegistry<Deletable>((handle) => handle.delete());

/** Owns memory inside the WebAssembly instance. `dispose` frees it at once; otherwise the garbage collector does. */
export class Owner {
  #handle?: Deletable;

  /** @internal */
  constructor(handle: Deletable) {
    this.#handle = handle;
    forgotten.register(this, handle, this);
  }

  /** @internal */
  protected held<T extends Deletable>(): T {
    if (!this.#handle) throw new Error("this object has been disposed of");
    return this.#handle as T;
  }

  dispose(): void {
    forgotten.unregister(this);
    this.#handle?.delete();
    this.#handle = undefined;
  }
}
