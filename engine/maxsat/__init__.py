"""MaxSAT: methods that move two bounds towards each other. docs/internals/maxsat.md has more."""
