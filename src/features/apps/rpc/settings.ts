import { fromJson, type JsonValue } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import type { ServiceImpl } from "@connectrpc/connect";
import type { Settings } from "../../../contracts/rpc/veranda/v1/settings_pb.ts";
import { Refusal } from "../../../core/errors.ts";
import {
  definitionsOf,
  lackingKeys,
  readableValues,
  shownByKey,
  shownDefinition,
  shownValues,
} from "../setting-values.ts";
import { deleteSettings, registerSettings, requireSettingsOf, updateSettings } from "../settings.ts";
import type { App } from "../tables.ts";
import { contextOf, structOf } from "./call.ts";

const definitions = ({ manifest }: App) => definitionsOf(manifest).map(shownDefinition).map(structOf);

export const settings: ServiceImpl<typeof Settings> = {
  registerSettings: async ({ appName: name, definitions: given }, call) => ({
    definitions: definitions(await registerSettings(contextOf(call), { name }, given)),
  }),
  updateSettings: async ({ appName: name, values }, call) => ({
    values: structOf(shownByKey(await updateSettings(contextOf(call), { name }, values))),
  }),
  async getSettings({ appName: name }, call) {
    const { app } = await requireSettingsOf(contextOf(call), { name });
    return { values: structOf(shownByKey(app)), definitions: definitions(app) };
  },
  async getSettingValue({ appName: name, key }, call) {
    const ctx = contextOf(call);
    const { app } = await requireSettingsOf(ctx, { name });
    const shown = shownValues(app).find((each) => each.key === key);
    if (!shown) {
      throw new Refusal(
        "SETTING_NOT_FOUND",
        `"${app.name}" has no setting ${JSON.stringify(key.slice(0, 100))}. Declare it in the manifest.`,
      );
    }
    const isOwn = ctx.caller.kind === "app";
    const value = isOwn ? ((await readableValues(ctx.config, app))[key] ?? null) : shown.value;
    return { ...shown, value: fromJson(ValueSchema, value as JsonValue), isMasked: shown.isMasked && !isOwn };
  },
  async validateRequiredSettings({ appName: name }, call) {
    const missing = lackingKeys((await requireSettingsOf(contextOf(call), { name })).app);
    return { valid: missing.length === 0, missing };
  },
  async deleteSettings({ appName: name }, call) {
    await deleteSettings(contextOf(call), { name });
    return {};
  },
};
