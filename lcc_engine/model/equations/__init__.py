"""The engine's own equations, written whole. docs/equations.md is generated from them."""
