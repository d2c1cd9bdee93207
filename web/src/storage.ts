// The browser's storage, which may be full or forbidden.

type Area = "localStorage" | "sessionStorage";

export function read(key: string, area: Area = "localStorage"): string | undefined {
  return tolerate(() => window[area].getItem(key)) ?? undefined;
}

/** Tells whether it has been stored. */
export function write(key: string, value: string, area: Area = "localStorage"): boolean {
  const isStored = tolerate(() => {
    window[area].setItem(key, value);
    return true;
  });
  return isStored ?? false;
}

export function remove(key: string): void {
  tolerate(() => {
    localStorage.removeItem(key);
  });
}

export function keys(): string[] {
  return tolerate(() => Object.keys(localStorage)) ?? [];
}

/** Calls the listener whenever another page may have written. */
export function onOutsideChange(listener: () => void): void {
  addEventListener("storage", listener);
  // A page gets no `storage` events while it waits in the back-forward cache.
  addEventListener("pageshow", listener);
}

function tolerate<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
