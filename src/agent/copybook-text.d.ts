/** The build inlines a copybook as its text. */
declare module "*.cpy" {
  const text: string;
  export default text;
}
