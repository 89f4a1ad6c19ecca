import { Field, Select } from "../../components/fields.tsx";
import type { Instance } from "./superset-instances.tsx";

export function IframeFields({ url }: { url?: string }) {
  const hint = "An http or https page that allows being framed. It gets no access to the workspace's data.";
  return (
    <Field
      label="Address of the page"
      name="url"
      type="url"
      initial={url}
      placeholder="https://example.org/report"
      hint={hint}
    />
  );
}

interface SupersetProps {
  instances: Instance[];
  instanceId?: string;
  dashboardId?: string;
}

export function SupersetFields({ instances, instanceId, dashboardId }: SupersetProps) {
  const options = instances.map(({ id, name }) => ({ value: id, label: name }));
  return (
    <>
      <Select label="Superset instance" name="instanceId" options={options} initial={instanceId} />
      <Field
        label="Dashboard id"
        name="dashboardId"
        initial={dashboardId}
        hint="Superset shows it under Embed dashboard, in the dashboard's menu."
      />
    </>
  );
}

/** What a form with either set of fields holds. */
export function sourceFrom(field: (name: string) => string) {
  if (field("url")) return { iframe: { url: field("url").trim() } };
  return { superset: { instanceId: field("instanceId"), dashboardId: field("dashboardId").trim() } };
}
