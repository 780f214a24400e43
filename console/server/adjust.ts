/** Changes to settings outside an alignment, each noted for undo. */
import { FailedError } from "../../host/errors.ts"
import type { Controller } from "../../host/link/controller.ts"
import type { Setting } from "../../host/link/settings.ts"
import type { Values } from "../../definitions/registers/field.ts"
import { placeInForce, type Earlier, type History } from "./history.ts"

const COMMON = "common"

function wayBack(before: Setting, after: Setting): Earlier {
  const value = after.own && !before.own ? COMMON : before.value!
  return { name: before.name, value, here: before.own || after.own }
}

/** Changes the source's own value if it has one, and otherwise the common one. */
export async function setValue(
  controller: Controller,
  history: History,
  before: Setting,
  value: string,
): Promise<void> {
  const place = placeInForce(await controller.status())
  const after = await controller.set(before.name, value)
  if (before.value !== undefined && after.value !== before.value)
    history.add(before.name, [wayBack(before, after)], place)
}

/** Gives the source in force the present value as its own, or takes its own away. */
export async function setOwn(
  controller: Controller,
  history: History,
  before: Setting,
  own: boolean,
): Promise<void> {
  if (own === Boolean(before.own)) return
  const place = placeInForce(await controller.status())
  const after = await controller.set(before.name, own ? before.value! : COMMON, { here: true })
  if (!own && after.own && after.value === before.value)
    throw new FailedError(
      `${place.source} has its own ${before.name} from the normal format; take it away there`,
    )
  const back = own ? COMMON : before.value!
  history.add(
    `${place.source}'s own ${before.name}`,
    [{ name: before.name, value: back, here: true }],
    place,
  )
}

/** `originals` are the values that it replaced. */
export async function noteAlignment(
  controller: Controller,
  history: History,
  originals: Values,
): Promise<void> {
  const before: Earlier[] = []
  for (const [name, value] of Object.entries(originals))
    before.push({ name, value, here: (await controller.get(name)).own })
  const place = placeInForce(await controller.status(), "normal")
  if (before.length > 0) history.add("the alignment", before, place)
}
