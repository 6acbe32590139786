import { computed, type ReadonlySignal, signal } from "@preact/signals-core";

function media(query: string): ReadonlySignal<boolean> {
  const list = matchMedia(query);
  const matches = signal(list.matches);
  list.addEventListener("change", () => {
    matches.value = list.matches;
  });
  return matches;
}

export const reducedMotion = media("(prefers-reduced-motion: reduce)");
/** The same width as in phone.css. */
export const narrow = media("(max-width: 820px)");

const systemDark = media("(prefers-color-scheme: dark)");
const chosenDark = signal<boolean | undefined>(undefined);
export const dark = computed(() => chosenDark.value ?? systemDark.value);

export function toggleTheme(): void {
  document.documentElement.dataset.theme = dark.value ? "light" : "dark";
  chosenDark.value = !dark.value;
}
