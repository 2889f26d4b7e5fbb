"""Array types, tolerances, solvers and the notation of numbers."""
