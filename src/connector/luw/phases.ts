/** Where a unit of work stands in its owner. `ending` lasts from the decision to back out. */
export type Phase = "idle" | "linking" | "committing" | "ending";

export type Request = "link" | "commit" | "backout" | "expire";

/** `busy` and `over` refuse the request. `wait` lets the end that is under way answer it. */
export const PHASES: Readonly<Record<Phase, Readonly<Record<Request, Phase | "busy" | "over" | "wait">>>> = {
  idle: { link: "linking", commit: "committing", backout: "ending", expire: "ending" },
  linking: { link: "busy", commit: "busy", backout: "busy", expire: "ending" },
  committing: { link: "busy", commit: "wait", backout: "wait", expire: "wait" },
  ending: { link: "over", commit: "wait", backout: "wait", expire: "wait" },
};
