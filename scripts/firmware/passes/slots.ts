/**
 * Makes frames smaller, since every call allocates one. A temporary shares the slot of a variable
 * that it is copied to or from, or of another temporary, if the two are never needed at once.
 */
import { liveness } from "../flow.ts"
import { Op } from "../opcodes.ts"
import {
  argumentCount,
  type Node,
  nodesOf,
  type Procedure,
  type Program,
  removeStatements,
  sharesSlots,
} from "../program.ts"

function copiedSlot({ op, operands: [value] }: Node): number | undefined {
  return op === Op.StoreLocal && value.op === Op.LoadLocal ? value.number : undefined
}

/** The interference graph: for each slot, the others that are live when it is written. */
function conflictsOf(fn: Procedure): Set<number>[] {
  const { before, after } = liveness(fn)
  const conflicts = fn.slots.map(() => new Set<number>())
  function add(slot: number, others: Iterable<number>, exempt?: number): void {
    for (const other of others) {
      if (other < 0 || other === slot || other === exempt) continue
      conflicts[slot].add(other)
      conflicts[other].add(slot)
    }
  }
  const filledAtEntry = [
    ...before.get(fn.body[0])!,
    ...[...fn.slots.keys()].slice(0, argumentCount(fn)),
  ]
  for (const slot of filledAtEntry) if (slot >= 0) add(slot, filledAtEntry)
  for (const store of fn.body)
    if (store.op === Op.StoreLocal) add(store.number!, after.get(store)!, copiedSlot(store))
  return conflicts
}

function share(fn: Procedure): void {
  const conflicts = conflictsOf(fn)
  const accesses = fn.body
    .flatMap(nodesOf)
    .filter(({ op }) => op === Op.LoadLocal || op === Op.StoreLocal)
  const isUsed = (slot: number): boolean => accesses.some(({ number }) => number === slot)
  const isTemporary = (slot: number): boolean => fn.slots[slot].type === "tmp"

  function merge(slot: number, into: number): boolean {
    if (slot === into || !isTemporary(slot) || conflicts[slot].has(into)) return false
    for (const access of accesses) if (access.number === slot) access.number = into
    for (const other of conflicts[slot]) {
      conflicts[other].add(into)
      conflicts[into].add(other)
    }
    return true
  }

  for (const store of fn.body) {
    const from = copiedSlot(store)
    if (from !== undefined && !merge(from, store.number!)) merge(store.number!, from)
  }
  const temporaries = [...fn.slots.keys()].filter(isTemporary)
  for (const slot of temporaries)
    temporaries.some(into => into < slot && isUsed(into) && merge(slot, into))

  const kept = [...fn.slots.keys()].filter(slot => slot < argumentCount(fn) || isUsed(slot))
  for (const access of accesses) access.number = kept.indexOf(access.number!)
  fn.slots = kept.map(slot => fn.slots[slot])
  const copiesItself = (store: Node): boolean => (copiedSlot(store) ?? NaN) === store.number
  removeStatements(fn, new Set(fn.body.filter(copiesItself)))
}

export function shareSlots({ functions }: Program): void {
  // A closure knows its parent's slots by their numbers.
  for (const fn of functions) if (!sharesSlots(fn)) share(fn)
}
