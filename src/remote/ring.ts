/**
 * The memory that the sampler's DMA writes. A transfer cannot be stopped, and outlives a program
 * that restarts. So main.ts imports this first: the ring then has the same address in every run,
 * and a transfer left over from the previous run overwrites nothing else.
 */
import { SAMPLER_BYTES } from "../generated/numbers"

export const ring = Buffer.alloc(SAMPLER_BYTES)
