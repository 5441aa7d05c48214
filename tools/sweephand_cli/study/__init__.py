"""The study of replacement policies: what `sim`, `replay`, `trace` and `compare` are made of."""
