import js from "@eslint/js"
import globals from "globals"
import tseslint from "typescript-eslint"

/** What DeviceScript rejects, or accepts with another meaning: see docs/devicescript.md. */
const languageTraps = {
  "MethodDefinition[kind=/^[gs]et$/], Property[kind=/^[gs]et$/]": "It has no accessors.",
  "PropertyDefinition[static=true]": "It has no static fields.",
  PrivateIdentifier: "It has no #private members.",
  "MemberExpression[object.type='Super']": "It has no super.method().",
  "ArrowFunctionExpression ThisExpression": "It has no `this` in an arrow function.",
  DoWhileStatement: "It has no do…while.",
  ":matches(ForStatement, ForOfStatement, WhileStatement) :function":
    "It has no closures over loop variables.",
  "Literal[regex]": "It has no regular expressions.",
  "BinaryExpression[operator='in'], ForInStatement": "It has no `in`.",
  "TSEnumMember > .initializer:not(Literal)": "It silently ignores a computed enum value.",
  "ImportDeclaration[source.value=/^[.]/] > ImportNamespaceSpecifier":
    "It has no `import * as` for a program's own modules.",
  TSNonNullExpression: "It has no `x!`.",
  ":function[params.length>8], CallExpression[arguments.length>8]": "It takes 8 arguments at most.",
  ":matches(AssignmentExpression > .left, UpdateExpression > .argument)[property.name='length']":
    "Setting a property of an array or Buffer corrupts its heap.",
  "CallExpression[callee.object.name='Math'][callee.property.name=/^(min|max)$/][arguments.length!=2]":
    "Its Math.min and Math.max take exactly two arguments.",
  "AssignmentExpression[operator!='='] > .right:matches(CallExpression, :has(CallExpression))":
    "It reads x after the call in `x += f()`; call first.",
  "BinaryExpression[operator=/^[<>]=?$/] > :matches(Literal[raw=/^[\"']/], TemplateLiteral)":
    "It compares strings as numbers.",
  "BinaryExpression[operator='%'] > CallExpression[callee.name='millis']":
    "Its % is 32-bit, and uptime outgrows that.",
}

const mayNotImport = (message, ...group) => ({
  "no-restricted-imports": ["error", { patterns: [{ group, message }] }],
})

/** The firmware's folders, from the bottom up: see docs/architecture.md. */
// prettier-ignore
const LAYERS = [
  "generated", "runtime", "hardware", "drivers", "log", "devices", "sequencer", "storage",
  "journal", "control", "remote", "viewer", "service",
]

const OUTSIDE = ["**/sim/**", "**/host/**"]

const layer = (folder, level) => ({
  files: [`src/${folder}/**`],
  rules: mayNotImport(
    `src/${folder} may import only the layers below it.`,
    ...LAYERS.slice(level + 1).map(above => `**/${above}/*`),
    "**/main",
    ...OUTSIDE,
  ),
})

const stateHasAnOwner = {
  create: context => ({
    "ExportNamedDeclaration[declaration.kind='let']"(node) {
      const message = "State has one owner: export a function. The build inlines getters."
      context.report({ node, message })
    },
  }),
}

const waitsThroughTheScheduler = {
  create: context => ({
    "MemberExpression[object.name='ds'][property.name=/^(sleep|delay|suspend)$/]"(node) {
      const message = "Wait through src/runtime/scheduler.ts, which keeps fibers to their turns."
      context.report({ node, message })
    },
  }),
}

const firmwareRules = {
  "state-has-an-owner": stateHasAnOwner,
  "waits-through-the-scheduler": waitsThroughTheScheduler,
}

export default tseslint.config(
  { ignores: ["build", "dist", "**/.devicescript"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{src,sim,host,definitions,platform,console,scripts}/**/*.{ts,tsx}"],
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  {
    files: ["src/**/*.ts"],
    plugins: { firmware: { rules: firmwareRules } },
    rules: {
      "firmware/state-has-an-owner": "error",
      "firmware/waits-through-the-scheduler": "error",
      "no-duplicate-imports": "error",
      "no-restricted-syntax": [
        "error",
        ...Object.entries(languageTraps).map(([selector, why]) => ({
          selector,
          message: `Not in DeviceScript. ${why}`,
        })),
      ],
      ...mayNotImport("The firmware stands alone.", ...OUTSIDE),
    },
  },
  ...LAYERS.map(layer),
  { files: ["src/runtime/**"], rules: { "firmware/waits-through-the-scheduler": "off" } },
  {
    // One member of a layout ends where the next begins.
    files: ["src/generated/layouts.ts"],
    rules: { "@typescript-eslint/no-duplicate-enum-values": "off" },
  },
  {
    files: ["src/*/**"],
    ignores: LAYERS.map(folder => `src/${folder}/**`),
    rules: {
      "no-restricted-syntax": ["error", { selector: "Program", message: "Add it to LAYERS." }],
    },
  },
  {
    files: ["{sim,definitions,platform}/**"],
    rules: mayNotImport("Dependencies point one way.", "**/host/**", "**/console/**"),
  },
  {
    files: ["{host,console}/**"],
    ignores: ["host/cli/**"],
    rules: mayNotImport("Only host/cli joins the host and the simulator.", "**/../sim/**"),
  },
  {
    files: ["sim/chips/**", "sim/devices/**", "sim/set/**"],
    rules: mayNotImport(
      "A model is a second reading of the data sheet.",
      "**/registers/**",
      "**/protocol/**",
      "**/src/**",
      "**/host/**",
    ),
  },
)
