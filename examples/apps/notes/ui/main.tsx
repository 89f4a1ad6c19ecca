/// <reference types="vite/client" />
import { render } from "preact";
import { createModuleFederationApp, type ShellMountOptions } from "veranda/sdk/browser";
import type { Settings } from "../src/shared.ts";
import { Board } from "./board.tsx";
import "./style.css";

function show(shell: ShellMountOptions<Settings>): void {
  render(<Board shell={shell} />, shell.container);
}

export default createModuleFederationApp<Settings>(() => ({
  mount: show,
  update: show,
  unmount: ({ container }) => render(null, container),
}));
