interface ValueOfType {
    string: string;
    int: number;
    float: number;
    bool: boolean;
    json: object;
}
interface ValueOfListType {
    "string[]": string[];
    "int[]": number[];
    "float[]": number[];
    "bool[]": boolean[];
    "KVPair[]": {
        key: string;
        value: string;
    }[];
}
type Values = ValueOfType & {
    [Type in keyof ValueOfType as `${Type}!`]: ValueOfType[Type];
} & ValueOfListType;
export type SettingType = keyof Values;
export interface SettingRules {
    min?: number;
    max?: number;
    minLength?: number;
    maxLength?: number;
    minItems?: number;
    maxItems?: number;
    /** In RE2's syntax. */
    pattern?: string;
    enum?: (string | number | boolean)[];
}
export type SettingConfig<Key extends string = string> = {
    key: Key;
    label?: string;
    description?: string;
    required?: boolean;
    /** Stored encrypted, masked for people, and hidden in the app's log. */
    sensitive?: boolean;
    validation?: SettingRules;
    uiHints?: Record<string, unknown>;
} & {
    [Type in SettingType]: {
        type: Type;
        default?: Values[Type];
    };
}[SettingType];
export {};
