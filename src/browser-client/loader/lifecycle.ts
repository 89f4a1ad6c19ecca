import type { LoaderPlan, LoaderStep, ShellApp, ShellMountOptions, ToShell } from "../../contracts/app-ui.ts";

const isApp = (value: unknown): value is ShellApp =>
  typeof (value as Partial<ShellApp> | undefined)?.mount === "function";

async function importApp({ entry, isDev, exposedModule }: LoaderPlan): Promise<ShellApp> {
  if (!entry) throw new Error("The manifest names neither ui.bundle nor ui.devEntry.");
  // Vite's client does the hot reloading. Another kind of server has none, and needs none.
  if (isDev) await import(new URL("/@vite/client", entry).href).catch(() => undefined);
  const module: Record<string, unknown> = await import(entry);
  const app = [exposedModule && module[exposedModule], module.default, module].find(isApp);
  if (app) return app;
  throw new Error(
    `${entry} exports nothing with a mount function. Export createModuleFederationApp(…) as its default.`,
  );
}

/** Calls an app's methods in order, one at a time. Changes that come during a call make one `update`. */
export class Lifecycle {
  readonly #plan: LoaderPlan;
  readonly #tell: (message: ToShell) => void;
  #queue: Promise<void> | undefined;
  #wanted: ShellMountOptions | undefined;
  #mounted: { app: ShellApp; options: ShellMountOptions } | undefined;

  constructor(plan: LoaderPlan, tell: (message: ToShell) => void) {
    this.#plan = plan;
    this.#tell = tell;
  }

  show(options: ShellMountOptions): void {
    this.#wanted = options;
    this.#queue = this.#queue?.then(() => this.#update()) ?? this.#mount(options);
  }

  /** Unmounts in its turn, and tells the console that the frame may go. */
  close(): void {
    const unmounted = Promise.resolve(this.#queue).then(() => this.unmount());
    this.#queue = unmounted.then(() => this.#tell({ type: "veranda:unmounted" }));
  }

  /** At once, for a page that is going. */
  async unmount(): Promise<void> {
    const mounted = this.#mounted;
    this.#mounted = undefined;
    try {
      await mounted?.app.unmount?.(mounted.options);
    } catch (error) {
      console.error(error);
    }
  }

  async #mount(first: ShellMountOptions): Promise<void> {
    let step: LoaderStep = "import";
    try {
      const app = await importApp(this.#plan);
      step = "bootstrap";
      await app.bootstrap?.();
      step = "mount";
      const options = this.#wanted ?? first;
      await app.mount(options);
      this.#mounted = { app, options };
      this.#tell({ type: "veranda:mounted" });
    } catch (error) {
      this.#fail(step, error);
    }
  }

  async #update(): Promise<void> {
    const mounted = this.#mounted;
    const options = this.#wanted;
    if (!mounted || !options || factsOf(options) === factsOf(mounted.options)) return;
    mounted.options = options;
    try {
      await mounted.app.update?.(options);
    } catch (error) {
      this.#fail("update", error);
    }
  }

  #fail(step: LoaderStep, error: unknown): void {
    console.error(error);
    this.#tell({ type: "veranda:failed", step, message: error instanceof Error ? error.message : String(error) });
  }
}

function factsOf({ session, settings, theme, path }: ShellMountOptions): string {
  return JSON.stringify([session, settings, theme, path]);
}
