import { type KeyObject, X509Certificate } from "node:crypto";
/** PEM text, or the path of a file that holds it. */
export type Pem = string | Uint8Array;
export interface Credentials {
    name: string;
    certificate: X509Certificate;
    privateKey: KeyObject;
}
export declare const CERTIFICATE_FILE = "config/cert.pem";
export declare const KEY_FILE = "config/key.pem";
export declare function readCertificate(source: Pem): Promise<X509Certificate>;
export declare function readPrivateKey(source: Pem): Promise<KeyObject>;
/** Reads and checks a certificate, and gives it in PEM. */
export declare function loadCertificate(path?: string): Promise<Buffer>;
/** Reads and checks an RSA key, and gives it in PEM. */
export declare function loadPrivateKey(path?: string): Promise<Buffer>;
export declare function loadCredentials(name: string, certificatePem: Pem, keyPem: Pem): Promise<Credentials>;
