/** What an admin must do before the app can go on. */
export const ADVICE = {
  certificate: (name: string, fingerprint: string) =>
    `Waiting for an admin to approve the certificate of "${name}", under Apps in the console or with:\n` +
    `veranda apps trust ${name} ${fingerprint}`,
  install: (name: string) =>
    `Waiting for an admin to install "${name}", and to open it to workspaces, under Apps in the console or with:\n` +
    `veranda apps install ${name}\nveranda apps open ${name} WORKSPACE`,
  update: (name: string) =>
    "This version asks for more than the installed one, which stays in force until an admin approves the update, " +
    `under Apps in the console or with:\nveranda apps approve ${name}`,
};
