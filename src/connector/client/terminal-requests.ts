import type { EndReason, TerminalItem } from "../../state/terminals.ts";
import type { KeyPress, Screen } from "../../tn3270/screen.ts";

export interface AddTerminal extends Pick<TerminalItem, "id" | "kind" | "caller" | "system" | "model" | "netname"> {
  /** For a printer: the LU of the terminal that it belongs to. */
  readonly associate?: string;
}

/** ATTN, SYSREQ and RESET are keys too, though they send no AID. */
export type TerminalInput =
  { readonly press: KeyPress } | { readonly transaction: string } | { readonly raw: Uint8Array };

export interface Step {
  /** Without it, the step only looks. */
  readonly input?: TerminalInput;
  /** The `sequence` of the screen that the input answers. */
  readonly answers?: number;
  /** The step ends on a settled screen that shows any of these. */
  readonly waitFor?: readonly string[];
  /** The caller's Idempotency-Key. */
  readonly key?: string;
}

export interface StepResult extends Screen {
  /** The host waits for input. */
  readonly ready: boolean;
  /** Goes up whenever the host writes. */
  readonly sequence: number;
  /** The number of the last event, which is stored. */
  readonly event: number;
  readonly matched?: string;
  readonly timedOut?: boolean;
  /** Set if the terminal ended during the step. */
  readonly ended?: EndReason;
  readonly replayed?: boolean;
}

export interface TerminalControl {
  readonly ati?: "on" | "hold";
  /** Refuses the host's last record. */
  readonly sense?: "command-reject" | "operation-check";
  readonly end?: boolean;
  /** Waits for an event above this number to be stored. */
  readonly after?: number;
}

export interface TerminalStatus {
  readonly lastEvent: number;
  readonly ready?: boolean;
  readonly ati?: "on" | "hold";
  readonly rows?: number;
  readonly cols?: number;
}
