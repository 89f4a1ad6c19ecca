// The parts of the Docker Engine API that the agent uses, under the API's own names.

export type Labels = Record<string, string>;

export interface HostConfig {
  NetworkMode: string;
  Memory: number;
  MemorySwap: number;
  CpuShares: number;
  NanoCpus: number;
  PidsLimit: number;
  CapDrop: string[];
  SecurityOpt: string[];
  RestartPolicy: { Name: "no" };
  LogConfig: { Type: string; Config: Record<string, string> };
  Init?: boolean;
  ExtraHosts?: string[];
  Mounts?: { Type: "volume"; Source?: string; Target: string; VolumeOptions?: { Labels: Labels } }[];
}

export interface ContainerSpec {
  Image: string;
  Env: string[];
  Labels: Labels;
  HostConfig: HostConfig;
  Entrypoint?: string[];
  Cmd?: string[];
  WorkingDir?: string;
  User?: string;
  Healthcheck?: { Test: string[] };
}

export type ContainerStatus = "created" | "running" | "paused" | "restarting" | "removing" | "exited" | "dead";

export interface ContainerSummary {
  Id: string;
  /** Each with a leading slash. */
  Names: string[];
  ImageID: string;
  Labels: Labels;
  State: ContainerStatus;
}

export interface Container {
  Id: string;
  /** With a leading slash. */
  Name: string;
  Created: string;
  Image: string;
  Config: { Labels: Labels | null; Env: string[] | null; Entrypoint: string[] | null };
  State: {
    Status: ContainerStatus;
    Running: boolean;
    ExitCode: number;
    OOMKilled: boolean;
    Error: string;
    StartedAt: string;
    FinishedAt: string;
  };
  NetworkSettings: { Networks: Record<string, { IPAddress: string } | undefined> | null };
}

export interface Image {
  Id: string;
  RepoTags: string[] | null;
  RepoDigests: string[] | null;
  /** Not in a list. */
  Config?: { User?: string } | null;
}

export interface Network {
  Id: string;
  Name: string;
  Labels: Labels | null;
  Options: Record<string, string> | null;
  IPAM: { Config: { Subnet?: string; Gateway?: string }[] | null };
}

export interface NetworkSpec {
  Name: string;
  Labels: Labels;
  Options?: Record<string, string>;
}

export interface Volume {
  Name: string;
  Labels: Labels | null;
}

export interface DockerEvent {
  Action: string;
  /** A container's attributes include its labels. */
  Actor: { ID: string; Attributes: Labels };
}
