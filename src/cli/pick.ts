import { CliError, usageError } from "./errors.ts";

/** The one item whose id begins with `start`. `fix` says where to find the ids. */
export function pickById<Item extends { id: string }>(
  items: readonly Item[],
  start: string,
  noun: string,
  fix: string,
): Item {
  const [item, rival] = start ? items.filter(({ id }) => id.startsWith(start.toLowerCase())) : [];
  if (rival) throw usageError(`Several ${noun}s begin with "${start}". Give more of the id.`);
  if (item) return item;
  throw new CliError(`There is no ${noun} "${start}". ${fix}`, { code: "NOT_FOUND" });
}
