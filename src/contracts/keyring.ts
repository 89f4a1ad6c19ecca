/** The first key signs or encrypts. The others are only accepted, while keys roll over. */
export type Keyring = [current: string, ...others: string[]];

export interface Keys {
  signing: Keyring;
  encryption: Keyring;
}

/** The Worker's secrets that hold these keys. One that is not needed is "none", since a secret cannot be empty. */
export function keySecrets({ signing, encryption }: Keys) {
  return {
    VERANDA_SIGNING_KEY: signing[0],
    VERANDA_OTHER_SIGNING_KEYS: signing.slice(1).join(" ") || NO_KEYS,
    VERANDA_ENCRYPTION_KEY: encryption[0],
    VERANDA_OTHER_ENCRYPTION_KEYS: encryption.slice(1).join(" ") || NO_KEYS,
  };
}

const NO_KEYS = "none";

export const splitKeys = (text: string): string[] => text.split(/\s+/).filter((key) => key !== "" && key !== NO_KEYS);
