/** Changes to settings outside an alignment, each noted for undo. */
import type { Values } from "../../definitions/registers/field.ts"
import { FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import { placeInForce, type Place } from "../../host/link/place.ts"
import type { Setting } from "../../host/link/settings.ts"
import { fieldCalled } from "../../host/records/fields.ts"
import { COMMON, type Edit, type History } from "./history.ts"

/** Only geometry has a value for each rate and format. Sound and the choices have one for all sources. */
async function placeOf(controller: Controller, setting: Setting): Promise<Place> {
  if (setting.class === "choice") return {}
  if (fieldCalled(await controller.fitted(), setting.name)?.common) return {}
  const place = placeInForce(await controller.status())
  return setting.class === "geometry" ? place : { source: place.source }
}

/** Whether a setting has its value from the normal format, though another format is in force. */
async function followsNormalFormat(controller: Controller, setting: Setting): Promise<boolean> {
  if (setting.class !== "geometry") return false
  const { name, own } = setting
  const { source, rate, format } = await placeOf(controller, setting)
  if (!rate || !format || format === "normal") return false
  const live = await controller.readConfiguration("live")
  const { formats } = own ? (live.profiles[source!] ?? live.profiles.vga) : live
  return formats[format]?.[rate]?.[name] === undefined
}

/** Changes the source's own value if it has one, and otherwise the common one. */
export async function setValue(
  controller: Controller,
  history: History,
  from: Setting,
  value: string,
): Promise<void> {
  const { name } = from
  const followed = await followsNormalFormat(controller, from)
  const to = await controller.set(name, value)
  if (from.value === undefined || to.value === from.value) return
  // Asked afterwards, since a bit such as INA changes the source.
  const place = await placeOf(controller, from)
  history.add(name, [{ name, from, to, overrides: followed || (to.own && !from.own) }], place)
}

/** Gives the source in force the present value as its own, or takes its own away. */
export async function setOwn(
  controller: Controller,
  history: History,
  from: Setting,
  own: boolean,
): Promise<void> {
  if (own === Boolean(from.own)) return
  const { name } = from
  const place = await placeOf(controller, from)
  const to = await controller.set(name, own ? from.value! : COMMON, { here: true })
  if (!own && to.own && to.value === from.value)
    throw new FailedError(
      `${place.source} has its own ${name} from the normal format; take it away there`,
    )
  history.add(`${place.source}'s own ${name}`, [{ name, from, to, overrides: own }], place)
}

/**
 * Call it while the alignment still holds the normal format. `originals` are the values that it
 * has replaced.
 */
export async function noteAlignment(
  controller: Controller,
  history: History,
  originals: Values,
): Promise<void> {
  const edits: Edit[] = []
  for (const [name, value] of Object.entries(originals)) {
    const to = await controller.get(name)
    if (to.value !== value) edits.push({ name, from: { value, own: to.own }, to })
  }
  if (edits.length > 0) history.add("the alignment", edits, placeInForce(await controller.status()))
}
