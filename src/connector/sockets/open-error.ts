export type OpenStep = "tcp" | "tls" | "listener" | "agent" | "sign-on";

/** A connection that could not be opened. No program has run on it. */
export class OpenError extends Error {
  override name = "OpenError";
  readonly step: OpenStep;

  constructor(step: OpenStep, message: string) {
    super(message);
    this.step = step;
  }
}

/** The user id or password is not accepted. To try it again would count towards revoking the user. */
export class SignOnRefused extends OpenError {
  constructor(message: string) {
    super("sign-on", message);
  }
}
