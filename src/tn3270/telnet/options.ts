import { DO, DONT, WILL, WONT } from "./codes.ts";

/** The verbs that we send about an option of ours, and about one of the peer's. */
export const OURS = { yes: WILL, no: WONT } as const;
export const THEIRS = { yes: DO, no: DONT } as const;

type State = "off" | "asked" | "on";
type Step = readonly [next: State, answer?: "yes" | "no"];

/** RFC 1143. Only a change is answered, so two ends cannot loop. */
const ON_HEARING: Record<State, { yes: Step; no: Step }> = {
  off: { yes: ["on", "yes"], no: ["off"] },
  asked: { yes: ["on"], no: ["off"] },
  on: { yes: ["on"], no: ["off", "no"] },
};

/** The options of one direction. Those not listed are refused, which also answers TIMING-MARK. */
export class Options {
  private readonly states: Partial<Record<number, State>> = {};
  private readonly verbs: typeof OURS | typeof THEIRS;

  constructor(verbs: typeof OURS | typeof THEIRS, supported: readonly number[]) {
    this.verbs = verbs;
    for (const option of supported) this.states[option] = "off";
  }

  state(option: number): State {
    return this.states[option] ?? "off";
  }

  /** Each of these gives the verb to send, if any. */
  hear(option: number, yes: boolean): number | undefined {
    const state = this.states[option];
    if (!state) return yes ? this.verbs.no : undefined;
    const [next, answer] = ON_HEARING[state][yes ? "yes" : "no"];
    this.states[option] = next;
    return answer && this.verbs[answer];
  }

  ask(option: number): number | undefined {
    if (this.states[option] !== "off") return undefined;
    this.states[option] = "asked";
    return this.verbs.yes;
  }

  /** Turns it off for good. */
  forbid(option: number): number | undefined {
    const state = this.state(option);
    this.states[option] = undefined;
    return state === "off" ? undefined : this.verbs.no;
  }
}
