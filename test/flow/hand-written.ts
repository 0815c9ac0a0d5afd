/** What the same synthesis gives for bench/baselines/torus.v, and for its tile without `sum`. */
export const HAND_WRITTEN = { torusLuts: 13_908, tileLuts: 143, tileFlipFlops: 96 };
