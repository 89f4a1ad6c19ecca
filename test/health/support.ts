export const HEALTH = `{ health { status version checks { name status critical latencyMs message } queue { waiting lagSeconds deadLetters } } }`;

export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export const statusesOf = ({ checks }) => Object.fromEntries(checks.map(({ name, status }) => [name, status]));
