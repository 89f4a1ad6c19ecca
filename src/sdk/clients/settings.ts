import { isDeepStrictEqual } from "node:util";
import { MASK } from "../../contracts/app-settings.ts";
import type { SettingsClient, SettingValues } from "../context.ts";
import { VerandaError } from "../errors.ts";
import { toStruct } from "../platform/json.ts";
import type { Link } from "../platform/waiting.ts";
import { attempt } from "../promises.ts";

type ChangeListener = Parameters<SettingsClient["onChange"]>[0];

/** The app's settings, as the Subscribe stream last gave them. */
export class LiveSettings implements SettingsClient {
  readonly #link: Link;
  readonly #listeners = new Set<ChangeListener>();
  #values: Readonly<SettingValues> | undefined;
  sensitiveKeys: string[] = [];

  constructor(link: Link) {
    this.#link = link;
  }

  all(): Readonly<SettingValues> {
    if (this.#values) return this.#values;
    throw new VerandaError("NOT_REGISTERED", "Settings arrive with the registration. Read them from onRegister on.");
  }

  get(key: string): unknown {
    return Object.hasOwn(this.all(), key) ? this.all()[key] : undefined;
  }

  onChange(listener: ChangeListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async update(values: SettingValues): Promise<void> {
    this.#hide(values);
    const [given, before] = [toStruct(values), this.#values];
    const { values: stored = {} } = await this.#link.platform.settings.updateSettings({ values: given });
    if (!before) return;
    // So that the app reads its own write. What the stream has changed meanwhile may be newer, and stays.
    const next = { ...this.all() };
    for (const [key, value] of Object.entries(given)) {
      if (!isDeepStrictEqual(before[key], next[key])) continue;
      if (!Object.hasOwn(stored, key)) delete next[key];
      else if (!this.sensitiveKeys.includes(key)) next[key] = stored[key];
      else if (value !== null && value !== MASK) next[key] = value;
    }
    this.receive(next);
  }

  receive(values: SettingValues): void {
    this.#hide(values);
    const before = this.#values;
    const now = Object.freeze(values);
    this.#values = now;
    const changed = Object.keys({ ...before, ...now }).filter((key) => !isDeepStrictEqual(before?.[key], now[key]));
    if (!before || changed.length === 0) return;
    const { logger } = this.#link;
    logger.info("Settings have changed.", { keys: changed });
    for (const listener of this.#listeners) {
      attempt(() => listener(now, changed)).catch((error) => logger.error("A settings listener failed.", { error }));
    }
  }

  #hide(values: SettingValues): void {
    for (const key of this.sensitiveKeys) this.#link.secrets.add(values[key]);
  }
}
