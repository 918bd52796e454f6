import { lambdaHandler } from "../src/cli/lambda.ts";

export const handler = lambdaHandler();
