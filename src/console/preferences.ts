type Preference = "theme" | "workspace";

// A browser that blocks storage throws, and then simply forgets.

export function recall(name: Preference): string | undefined {
  try {
    return localStorage.getItem(`veranda.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: Preference, value: string): void {
  try {
    localStorage.setItem(`veranda.${name}`, value);
  } catch {}
}
