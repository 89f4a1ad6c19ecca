import { setFlagsFromString } from "node:v8";

/** The agent mostly waits. V8's optimising compilers and a growing heap would cost it half as much memory again. */
export function tuneForSize(): void {
  setFlagsFromString("--optimize-for-size --semi-space-growth-factor=1 --no-maglev --no-turbofan");
}

/** Without them, a busy ingress takes several times the CPU. */
export function tuneForSpeed(): void {
  setFlagsFromString("--no-optimize-for-size --semi-space-growth-factor=2 --maglev --turbofan");
}
